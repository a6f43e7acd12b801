"""Read damaged files and strings: ``python -m tests.trees.io.fuzz FOLDER COUNT [SEED]``.

Run it with NUMBA_BOUNDSCHECK=1 and an empty NUMBA_CACHE_DIR, so that the kernels check each index.
"""

import bz2
import gzip
import lzma
import random
import sys
import warnings
from pathlib import Path

from sktrop.trees import read_trees
from sktrop.trees._io.in_memory import as_trees
from tests.trees.io.packing import tarred, zipped

NEWICK = "[&R] (('a''b':1.5e-3,\"c\":2[&x=\"]\"])0.9:3,('d\\'s':4{1},(e #0.1:1)f:1):0.5:2):NaN;"
TEXTS = [
    NEWICK,
    f"ms 2\n//\n>g1\n{NEWICK}\nsegsites: 0\nNA\ng:1-2 (a,b)\n# x\n(a,(b)#H1,#H1);",
    f'id\ttree\n#1\t{NEWICK}\n2\tNA\n3\t"(a:1,b:2)"\n',
    "#NEXUS\nbegin data; title t; dimensions ntax=2 nchar=2; matrix a A{CG}\nb AC; end;\n"
    "begin notes; text='a\n[b'; end; begin trees; link taxa=t; translate x A;\n"
    "tree t = (x:1,2:2); tree u = ((1:1)2:1); end;",
    '<phyloxml><phylogeny><clade><clade branch_length="1"><name>a</name></clade>'
    "<clade><name>b</name></clade></clade></phylogeny></phyloxml>",
    '<nexml><otu id="a"/><tree><node id="r"/><node id="1" otu="a"/><node id="2" label="b"/>'
    '<edge source="r" target="1" length="1"/><edge source="r" target="2"/></tree></nexml>',
]
PIECES = [bytes([mark]) for mark in b"()[],:;'\"\\#=&{}e.-09 \t\n\0\xc0\xff"] + [b"''", b"[&R"]
PACKERS = [gzip.compress, bz2.compress, lzma.compress]
PACKERS += [lambda data, pack=pack: pack({"a/b.nwk": data}) for pack in (tarred, zipped)]


def damaged(data, draw):
    for _ in range(draw.choice([1, 1, 2, 6])):
        at = draw.randrange(len(data) + 1)
        piece = draw.choice([b"", draw.choice(PIECES), draw.choice(PIECES), draw.randbytes(1)])
        data = data[:at] + piece + data[at + draw.choice([0, 0, 1, 1, 1, 3, len(data)]) :]
    return data


def read_one(path, draw):
    data, way = draw.choice(TEXTS).encode(), draw.random()
    if way < 0.1:
        data = b"(" + b"".join(draw.choices(PIECES, k=draw.randrange(12)))
    data = damaged(draw.choice(PACKERS)(data) if way > 0.85 else data, draw)
    path.write_bytes(data)
    return as_trees([data.decode("latin-1")]) if 0.05 < way < 0.2 else read_trees(path)


def main(folder, count, seed="0"):
    warnings.simplefilter("ignore", UserWarning)
    path, draw, n_read = Path(folder, "sample"), random.Random(seed), 0
    for _ in range(int(count)):
        try:
            trees = read_one(path, draw)
        except ValueError as error:
            if type(error) is UnicodeDecodeError or not str(error).startswith(
                (str(path), "tree 1")
            ):
                raise
        else:
            assert as_trees([tree.to_newick() for tree in trees]) == trees, path.read_bytes()
            n_read += 1
    print(n_read, int(count) - n_read)


if __name__ == "__main__":
    main(*sys.argv[1:])
