"""Time the way from a file to vectors: against other parsers, by format, on all cores, at scale.

All but the table of cores use one thread. A larger file repeats the trees of a smaller one.
"""

import itertools
import os
import re
import tempfile
from functools import partial
from pathlib import Path

import dendropy
import joblib
import rapidtrees
from measure import best_times, duration, peak_memory, print_header, print_row
from threadpoolctl import threadpool_limits

from sktrop.datasets import make_gene_trees
from sktrop.trees import TreeVectorizer, read_trees

SHAPES = ((20_000, 10), (1000, 100))
ANNOTATION = "[&rate=0.0123456789012345,height=12.345678901234,height_95%_HPD={10.12345,14.56789}]"


def newicks(n_trees: int, n_taxa: int) -> list[str]:
    trees, _ = make_gene_trees(n_trees, n_taxa=n_taxa, random_state=0)
    return [tree.to_newick() + "\n" for tree in trees]


def written(path: Path, lines: list[str]) -> Path:
    path.write_text("".join(lines))
    return path


def as_beast(lines: list[str], n_taxa: int) -> list[str]:
    """Return NEXUS with a TRANSLATE list and an annotation on every branch."""
    names = sorted(set(re.findall(r"t\d+", lines[0])))
    assert len(names) == n_taxa
    translate = ",\n".join(f"{int(name[1:])} {name}" for name in names)
    trees = (re.sub(r"t0*", "", line).replace(":", ANNOTATION + ":") for line in lines)
    states = (f"tree STATE_{k} [&lnP=-1234.5] = [&R] {tree}" for k, tree in enumerate(trees))
    return [f"#NEXUS\nbegin trees;\ntranslate\n{translate};\n", *states, "end;\n"]


def with_supports(lines: list[str]) -> list[str]:
    """Return the trees as IQ-TREE writes them, with two supports on each inner branch."""
    return [line.replace("):", ")87.5/95:") for line in lines]


def to_vectors(paths: Path | list[Path]) -> None:
    TreeVectorizer().fit_transform(read_trees(paths))


def dendropy_parse(path: Path) -> None:
    """Parse each tree and drop it, which is DendroPy's quickest way through a file."""
    for _ in dendropy.Tree.yield_from_files([str(path)], schema="newick"):
        pass


def rapidtrees_parse(path: Path, group: int) -> None:
    """It parses only to compare all pairs, so it gets small groups, where that costs little.

    This is its quickest job: Robinson-Foulds distances, which need no branch lengths.
    """
    with path.open() as file:
        while lines := list(itertools.islice(file, group)):
            names = list(map(str, range(len(lines))))
            rapidtrees.pairwise_rf_from_newick_iter(names, iter(lines), [{}], [0] * len(lines))


def against_others(folder: Path, samples: dict[tuple[int, int], list[str]]) -> None:
    print_header("trees", "taxa", "time", "MB/s", "x DendroPy", "x rapidtrees", "BEAST, per byte")
    for (n_trees, n_taxa), lines in samples.items():
        plain = written(folder / "plain.nwk", lines)
        beast = written(folder / "beast.trees", as_beast(lines, n_taxa))
        ours, annotated, slow, *rapid = best_times(
            partial(to_vectors, plain),
            partial(to_vectors, beast),
            partial(dendropy_parse, plain),
            *(partial(rapidtrees_parse, plain, group) for group in (20, 100, 500)),
            repeats=3,
        )
        speed, beast_speed = plain.stat().st_size / ours, beast.stat().st_size / annotated
        ratios = (f"{x:.3g} x" for x in (slow / ours, min(rapid) / ours, beast_speed / speed))
        print_row(f"{n_trees:,}", n_taxa, duration(ours), f"{speed / 1e6:.0f}", *ratios)


def labelled(folder: Path, samples: dict[tuple[int, int], list[str]]) -> None:
    print_header("trees with supports", "taxa", "time", "x DendroPy")
    for (n_trees, n_taxa), lines in samples.items():
        path = written(folder / "supports.nwk", with_supports(lines))
        ours, slow = best_times(partial(to_vectors, path), partial(dendropy_parse, path), repeats=3)
        print_row(f"{n_trees:,}", n_taxa, duration(ours), f"{slow / ours:.3g} x")


def on_one_thread(paths: list[Path]) -> None:
    with threadpool_limits(1):
        to_vectors(paths)


def on_all_cores(folder: Path, samples: dict[tuple[int, int], list[str]]) -> None:
    print_header("trees", "taxa", "files", f"speed on {joblib.cpu_count()} cores against one")
    for (n_trees, n_taxa), lines in samples.items():
        large = [written(folder / "large.nwk", lines * 10)]
        several = [written(folder / f"part{k}.nwk", lines) for k in range(10)]
        for paths in (large, several):
            one, all_ = best_times(
                partial(on_one_thread, paths), partial(to_vectors, paths), repeats=3
            )
            print_row(f"{10 * n_trees:,}", n_taxa, len(paths), f"{one / all_:.2g} x")


def at_scale(folder: Path, lines: list[str]) -> None:
    print_header("trees", "time", "time against 100,000", "memory against 100,000")
    small, large = (
        partial(to_vectors, written(folder / f"{size}.nwk", lines * (size // len(lines))))
        for size in (100_000, 1_000_000)
    )
    short, long = best_times(small, large, repeats=2)
    memory = peak_memory(large) / peak_memory(small)
    print_row("1,000,000", duration(long), f"{long / short:.3g} x", f"{memory:.3g} x")


def main() -> None:
    os.environ["RAYON_NUM_THREADS"] = "1"  # rapidtrees reads it at its first call
    samples = {shape: newicks(*shape) for shape in SHAPES}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with threadpool_limits(1):
            against_others(folder, samples)
            labelled(folder, samples)
            at_scale(folder, samples[SHAPES[0]])
        on_all_cores(folder, samples)


if __name__ == "__main__":
    main()
