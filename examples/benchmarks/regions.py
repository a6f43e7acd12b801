"""Measure `find_regions`: how its time grows, and what it finds in simulated genomes.

Run `regions.py time [MOST_WINDOWS]` or `regions.py errors [GENOMES]`. The latter needs msprime.
"""

import sys
from functools import partial
from itertools import combinations

import numpy as np
from measure import NOISE, duration, print_header, print_row, seconds

from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import find_regions
from sktrop.diagnostics._regions.scan import scan
from sktrop.trees import TreeEmbedding
from sktrop.trees._io.in_memory import as_trees

WINDOWS = 1000
SAMPLES = (4, 1), (6, 1), (10, 1), (20, 1), (4, 3)  # species, and genomes of each


def growth(most: int = 1_000_000) -> None:
    """Time different trees of 8 taxa on 20 chromosomes, with a region of 200."""
    print_header("windows", "`find_regions`", "for each window", "of it, the scan", "region found")
    newicks, labels = make_gene_trees(
        2 * most, n_taxa=8, n_species_trees=2, random_state=0, **NOISE
    )
    usual, other = (
        as_trees([newicks[row] for row in np.flatnonzero(labels == label)[:count]])
        for label, count in ((0, most), (1, 200))
    )
    find_regions(other + usual[:1000])  # loads the kernels
    for n in (most // 100, most // 10, most):
        trees = usual[:100] + other + usual[100 : n - len(other)]
        starts = np.arange(n) * 1000
        chromosomes = np.arange(n) * 20 // n
        table = {"chrom": chromosomes.astype(str), "start": starts, "end": starts + 1000}
        found = []
        whole = seconds(lambda: found.extend(find_regions(trees, table)))  # noqa: B023
        coordinates = TreeEmbedding(random_state=0).fit_transform(trees)
        alone = seconds(partial(scan, coordinates, chromosomes, 2.0))
        places = ", ".join(f"{region.indices[0]} to {region.indices[-1]}" for region in found)
        each = f"{1e6 * whole / n:.0f} µs"
        print_row(f"{n:,}", duration(whole), each, duration(alone), places or "none")


def species_tree(rng: np.random.Generator, n_species: int):
    """Return a random demography with much lineage sorting, and its pairs of sister species."""
    import msprime

    demography, lineages = msprime.Demography(), [f"s{k}" for k in range(n_species)]
    for name in lineages:
        demography.add_population(name=name, initial_size=1)
    time, sisters = 0.2, []
    while len(lineages) > 1:
        time += rng.exponential(2 / len(lineages) ** 0.5)
        pair = [lineages.pop(rng.integers(len(lineages))) for _ in range(2)]
        lineages.append(f"a{len(sisters)}")
        demography.add_population(name=lineages[-1], initial_size=1)
        demography.add_population_split(time, derived=pair, ancestral=lineages[-1])
        sisters.append(set(pair))
    return demography, sisters


def windows(rng: np.random.Generator, demography, samples: dict, n: int, rate: float) -> list[str]:
    """Return the genealogies of `n` linked windows, with noisy rates of genes and branches."""
    import re

    import msprime

    def blur(length: re.Match, gene_rate: float) -> str:
        return f":{float(length[1]) * gene_rate * rng.lognormal(0, 0.3):.4g}"

    ancestry = msprime.sim_ancestry(
        samples, demography=demography, ploidy=1, sequence_length=n, recombination_rate=rate,
        random_seed=rng.integers(1, 2**31),
    )  # fmt: skip
    return [
        re.sub(r":([\d.]+)", partial(blur, gene_rate=rng.lognormal(0, 0.4)), newick)
        for tree in ancestry.trees()
        for newick in [tree.as_newick(precision=6)] * int(tree.span)
    ]


def trial(rate: float, seed: int) -> list[bool]:
    """Tell whether a genome has a region: as it is, shuffled, and over each planted block."""
    rng = np.random.default_rng(seed)
    n_species, each = SAMPLES[seed % len(SAMPLES)]
    samples = {f"s{k}": each for k in range(n_species)}
    demography, sisters = species_tree(rng, n_species)
    trees = windows(rng, demography, samples, WINDOWS, rate)
    found = [bool(find_regions(trees)), bool(find_regions(rng.permutation(trees).tolist()))]
    pairs = [pair for pair in combinations(samples, 2) if set(pair) not in sisters]
    source, dest = pairs[rng.integers(len(pairs))]
    demography.add_mass_migration(0.1, source=source, dest=dest, proportion=1)
    demography.sort_events()
    for width in (30, 100):
        planted = (
            trees[:400] + windows(rng, demography, samples, width, rate) + trees[400 + width :]
        )
        hits = {index for region in find_regions(planted) for index in region.indices}
        found.append(len(hits & set(range(400, 400 + width))) > max(len(hits), width) / 2)
    return found


def errors(n_genomes: int = 50) -> None:
    print_header(
        "recombination", "neutral", "shuffled", "block of 30 windows", "block of 100 windows"
    )
    for number, rate in enumerate((0.3, 0.1, 0.03, 0.01)):
        seeds = range(number * n_genomes, (number + 1) * n_genomes)
        counts = np.sum([trial(rate, seed) for seed in seeds], axis=0)
        print_row(rate, *(f"{count} of {n_genomes}" for count in counts))


if __name__ == "__main__":
    for part in sys.argv[1:2] or ["time", "errors"]:
        {"time": growth, "errors": errors}[part](*map(int, sys.argv[2:]))
