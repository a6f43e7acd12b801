"""Write the example files. Every tree in them is simulated, and is evidence of nothing.

The species tree follows the published relationships of Heliconius butterflies, with rough ages.
The gene flow, the chromosomes and the faults are made up.

- windows.nwk and windows.tsv: 300 windows on three chromosomes, with lineage sorting. H. timareta
  has a quarter of them from H. melpomene, and H. hecale has one block of chr18 from it.
- gene_trees.nwk: 150 genes of three histories. In one H. hecale has its copy from H. melpomene,
  and in another H. telesiphe has it from H. sara.
- run1.nwk to run3.nwk imitate MCMC runs, of which the third is stuck on another tree.

Windows and genes have unequal rates, supports, some missing tips, and a few bad ones.
"""

import argparse
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from numpy.random import RandomState  # NumPy never changes its stream


class Event(NamedTuple):
    """Going back in time, the lineages of one species pass to another."""

    age: float  # in millions of years
    species: str
    source: str
    chance: float = 1.0


class Node(NamedTuple):
    age: float
    name: str = ""
    children: tuple["Node", ...] = ()


SPECIATIONS = [
    Event(1.2, "timareta", "cydno"),
    Event(1.2, "himera", "erato"),
    Event(2.0, "cydno", "melpomene"),
    Event(2.6, "hecale", "numata"),
    Event(4.0, "numata", "melpomene"),
    Event(4.2, "demeter", "sara"),
    Event(4.8, "telesiphe", "erato"),
    Event(6.2, "sara", "erato"),
    Event(9.5, "doris", "melpomene"),
    Event(11.5, "erato", "melpomene"),
    Event(18.0, "isabella", "melpomene"),
]
SPECIES = sorted({name for event in SPECIATIONS for name in (event.species, event.source)})
INTO_TIMARETA = Event(1.0, "timareta", "melpomene", chance=0.25)
INTO_HECALE = Event(0.3, "hecale", "melpomene")
INTO_TELESIPHE = Event(0.5, "telesiphe", "sara")

WAIT = 0.5  # the mean time until two lineages in one species meet
RATE, SITES = 0.005, 1000  # changes at a site in a million years, and the sites of a locus
MISSING, LONG, MISLABELLED = 0.02, 0.002, 0.01  # the chances for a tip, a tip, and a tree

WINDOW, WINDOWS = 10_000, {"chr1": 110, "chr10": 90, "chr18": 100}
BLOCK = "chr18", range(30, 75)

RUN_SPECIES = ["cydno", "erato", "hecale", "isabella", "melpomene", "numata", "timareta"]
RUN_LENGTH, UNSETTLED, REJECTED = 400, 25, 0.15


def coalesce(rng: RandomState, species: Sequence[str], flow: Sequence[Event], wait: float) -> Node:
    """Return a gene tree of the multispecies coalescent, with one tip for each of `species`."""
    lineages = {name: [Node(0, name)] if name in species else [] for name in SPECIES}
    start = 0.0
    for event in [*sorted([*SPECIATIONS, *flow]), Event(math.inf, "melpomene", "root")]:
        for nodes in lineages.values():
            age = start
            while len(nodes) > 1:
                age += rng.exponential(wait / math.comb(len(nodes), 2))
                if age > event.age:
                    break
                pair = tuple(nodes.pop(rng.randint(len(nodes))) for _ in range(2))
                nodes.append(Node(age, children=pair))
        if rng.rand() < event.chance:
            lineages.setdefault(event.source, []).extend(lineages[event.species])
            lineages[event.species] = []
        start = event.age
    return lineages["root"][0]


def full_name(species: str) -> str:
    return f"{'Eueides' if species == 'isabella' else 'Heliconius'}_{species}"


def locus(rng: RandomState, flow: Sequence[Event]) -> str:
    """Return a tree as a program might estimate it: noisy, with supports and perhaps a fault."""
    species = [name for name in SPECIES if rng.rand() >= MISSING]
    names = {name: full_name(name) for name in species}
    if rng.rand() < MISLABELLED and {"himera", "numata"} <= names.keys():
        names["himera"], names["numata"] = names["numata"], names["himera"]
    rate = RATE * rng.lognormal(0, 0.35)

    def newick(node: Node, above: float) -> str:
        length = (above - node.age) * rate * rng.lognormal(0, 0.12)
        if not node.children:
            length += rng.uniform(0.3, 0.6) if rng.rand() < LONG else 0
            return f"{names[node.name]}:{length:.5f}"
        # A bootstrap misses a branch about as often as it draws none of the branch's changes.
        support = 100 - rng.uniform(50, 80) * math.exp(-length * SITES / 2)
        below = ",".join(newick(child, node.age) for child in node.children)
        return f"({below}){support:.0f}:{length:.5f}"

    root = coalesce(rng, species, flow, WAIT)
    return f"({','.join(newick(child, root.age) for child in root.children)});"


def imitate_run(rng: RandomState, flow: Sequence[Event]) -> list[str]:
    """Start with wild trees, and repeat a tree now and then, as after a rejected move."""

    def newick(node: Node, spread: float) -> str:
        if not node.children:
            return f"{full_name(node.name)[0]}_{node.name}"
        branches = []
        for child in node.children:
            length = (node.age - child.age) * RATE * rng.lognormal(0, spread)
            branches.append(f"{newick(child, spread)}:{length:.5f}")
        return f"({','.join(branches)})"

    run = [newick(coalesce(rng, RUN_SPECIES, [], 30), 1) + ";" for _ in range(UNSETTLED)]
    while len(run) < RUN_LENGTH:
        tree = newick(coalesce(rng, RUN_SPECIES, flow, 0.3), 0.1) + ";"
        run.append(run[-1] if rng.rand() < REJECTED else tree)
    return run


def write(path: Path, lines: Iterable[str]) -> None:
    path.write_bytes("".join(f"{line}\n" for line in lines).encode())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parent)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)

    rng = RandomState(0)
    places = [(chrom, k) for chrom, n_windows in WINDOWS.items() for k in range(n_windows)]
    flows = [[INTO_TIMARETA] + [INTO_HECALE] * (c == BLOCK[0] and k in BLOCK[1]) for c, k in places]
    write(folder / "windows.nwk", (locus(rng, flow) for flow in flows))
    rows = (f"{chrom}\t{k * WINDOW + 1}\t{(k + 1) * WINDOW}" for chrom, k in places)
    numbered = (f"{row}\t{number}" for number, row in enumerate(rows, 1))
    write(folder / "windows.tsv", ["chrom\tstart\tend\ttree", *numbered])

    rng = RandomState(1)
    flows = [[]] * 70 + [[INTO_HECALE]] * 45 + [[INTO_TELESIPHE]] * 35
    write(folder / "gene_trees.nwk", (locus(rng, flows[k]) for k in rng.permutation(len(flows))))

    for number, flow in enumerate([[], [], [INTO_HECALE]], 1):
        write(folder / f"run{number}.nwk", imitate_run(RandomState(10 + number), flow))


if __name__ == "__main__":
    main()
