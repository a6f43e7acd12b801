"""Regions of trees: their coordinates, descriptions and summary."""

import csv
import gzip
import pickle

import numpy as np
import pytest

from sktrop._tables.positions import as_positions
from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import find_regions
from sktrop.diagnostics._regions import REGIONS_HEADER, region_findings, region_rows, search_regions
from sktrop.diagnostics._regions.clades import strongest_runs
from sktrop.trees import read_trees
from sktrop.trees._forest import forest_of
from sktrop.trees._io.in_memory import as_trees
from sktrop.trees._views.coordinates import embed_forest

USUAL, OTHER = "((A,B),C,(D,E));", "((A,D),C,(B,E));"
PLAIN = [USUAL] * 100 + [OTHER] * 30 + [USUAL] * 70


def simulate(n, seed, rate=0.2, introgressed=False):
    """Return the genealogies of linked windows in five species."""
    msprime = pytest.importorskip("msprime")
    species = "((((A:1,B:1):1,C:2):1,D:3):1,E:4)"
    demography = msprime.Demography.from_species_tree(species, initial_size=1)
    if introgressed:
        demography.add_mass_migration(0.1, source="A", dest="E", proportion=1)
        demography.sort_events()
    ancestry = msprime.sim_ancestry(
        dict.fromkeys("ABCDE", 1), demography=demography, ploidy=1, sequence_length=n,
        recombination_rate=rate, random_seed=seed,
    )  # fmt: skip
    names = dict(enumerate("ABCDE"))
    return [t.as_newick(node_labels=names) for t in ancestry.trees() for _ in range(int(t.span))]


def search(newicks, table=None, coordinates=None):
    trees = as_trees(newicks)
    forest = forest_of(trees, sorted({taxon for tree in trees for taxon in tree.taxa}))
    if coordinates is None:
        coordinates = embed_forest(forest, random_state=0)
    return search_regions(forest, coordinates, table and as_positions(table, trees))


def summary(*arguments):
    return " ".join(finding.text for finding in region_findings(search(*arguments)))


@pytest.fixture(scope="module")
def genome():
    return simulate(300, 1) + simulate(80, 2, introgressed=True) + simulate(420, 3)


def test_an_introgressed_block_is_found_and_described(genome):
    (region,) = find_regions(genome)
    assert (region.chrom, region.start, region.end) == (None, 300, 380)
    assert region.indices == list(range(300, 380))
    clade = next(clade for clade in region.distinction.clades if set(clade.taxa) == {"A", "E"})
    assert clade.inside > 0.8 > 0.2 > clade.outside
    assert not region.differs_in_taxa
    assert pickle.loads(pickle.dumps(region)) == region


@pytest.mark.parametrize("rate", [0.03, 0.3])
def test_neutral_genomes_have_no_region(rate):
    assert not any(find_regions(simulate(800, seed, rate)) for seed in range(1, 5))


def test_shuffled_trees_have_no_region(genome):
    assert find_regions(np.random.default_rng(0).permutation(genome).tolist()) == []


def test_rows_may_come_in_any_order_and_windows_be_uneven(genome):
    rng = np.random.default_rng(0)
    middles = np.cumsum(rng.integers(1, 5000, 800)) + 10_000
    reach = rng.integers(1, 9000, 800)
    table = {
        "chrom": np.repeat(["chr2", "chr10", "X"], [200, 400, 200]),
        "start": middles - reach,
        "end": middles + reach,
    }
    (region,) = find_regions(genome, table)
    assert region.chrom == "chr10"
    assert (region.start, region.end) == (
        table["start"][300:380].min(),
        table["end"][300:380].max(),
    )
    order = rng.permutation(800)
    (moved,) = find_regions([genome[k] for k in order], {k: v[order] for k, v in table.items()})
    assert order[moved.indices].tolist() == region.indices
    assert (moved.start, moved.end) == (region.start, region.end)
    assert moved.score == pytest.approx(region.score, rel=0.01)  # the embedding varies a little


def test_the_search_gives_a_track_and_both_consensuses_for_the_rows_as_given():
    table = {"chrom": ["1"] * 200, "start": range(200, 0, -1), "end": range(201, 1, -1)}
    found = search(PLAIN, table)
    assert found.labels.tolist() == [-1] * 100 + [0] * 30 + [-1] * 70
    assert found.track[102:128].min() > 10 > 0.01 > found.track[:97].max()
    pairs = (found.background, USUAL), (found.regions[0].consensus, OTHER)
    for pair in pairs:
        paths = forest_of(as_trees(list(pair)), "ABCDE").paths("edges")
        assert paths[0].tolist() == paths[1].tolist()


def test_the_table_and_the_summary_count_trees_from_1():
    (row,) = region_rows(search(PLAIN).regions)
    cells = dict(zip(REGIONS_HEADER, row, strict=True))
    assert [cells[name] for name in REGIONS_HEADER[:5]] == [1, None, 101, 130, 30]
    text = summary(PLAIN)
    assert "trees 101 to 130" in text
    assert "100% of its trees and 0% of the rest" in text
    assert "low recombination alone" in text


def test_the_summary_joins_regions_of_one_history():
    starts = np.arange(400) * 10_000
    table = {"chrom": np.repeat(["a", "b"], 200), "start": starts, "end": starts + 10_000}
    text = summary(PLAIN + [USUAL] * 180 + [OTHER] * 20, table)
    assert "In a:1,000,000-1,300,000 (30 trees" in text
    assert "in the same way in b:3,800,000-4,000,000." in text


def test_without_a_region_the_summary_says_what_could_have_been_found():
    assert "trees would be missed" in summary(simulate(300, 1))
    assert "do not differ" in summary([USUAL] * 50)
    apart = {"chrom": list(map(str, range(200))), "start": [0] * 200, "end": [9] * 200}
    assert "None could have been found" in summary(PLAIN, apart)


def test_a_region_whose_trees_lack_a_taxon_gets_a_warning():
    whole, lacking = "((A,B),(C,F),(D,E));", "((A,D),C,(B,E));"
    with pytest.warns(UserWarning, match="trees 101 to 130 .* lack, such as F"):
        (region,) = find_regions([whole] * 100 + [lacking] * 30 + [whole] * 70)
    assert region.differs_in_taxa


def test_so_does_one_whose_trees_lack_many_taxa_at_random():
    taxa, rng = [f"t{k}" for k in range(20)], np.random.default_rng(0)
    kept = [sorted(rng.choice(taxa, 15 if 100 <= k < 130 else 20, False)) for k in range(200)]
    coordinates = np.array([[len(names)] for names in kept], float)
    found = search([f"({','.join(names)});" for names in kept], None, coordinates)
    assert not found.regions[0].distinction.missing
    assert [finding.is_warning for finding in region_findings(found)] == [False, True]


@pytest.mark.parametrize("threshold", [1, 0.5, np.nan, np.inf, "2", None])
def test_a_threshold_must_be_over_1(threshold):
    with pytest.raises(ValueError, match="'threshold' parameter of find_regions"):
        find_regions(PLAIN, threshold=threshold)


def test_a_table_that_does_not_fit_is_refused():
    with pytest.raises(ValueError, match="200"):
        find_regions(PLAIN, {"chrom": ["1"] * 3, "start": [0, 1, 2], "end": [1, 2, 3]})


def test_the_supergene_of_fire_ants(real_data):
    stem = real_data / "tree_sets" / "fire_ants"
    with gzip.open(f"{stem}.nwk.gz", "rt") as newicks, open(f"{stem}.tsv") as table:
        names, *rows = csv.reader(table, delimiter="\t")
        (region,) = find_regions(
            newicks.read().split(), dict(zip(names, zip(*rows, strict=True), strict=True))
        )
    labels = stem.with_suffix(".labels").read_text().split()
    assert len(set(region.indices) ^ {k for k, one in enumerate(labels) if one == "region"}) <= 3


def test_a_change_at_one_branch_of_many_is_found_by_its_clade():
    trees, _ = make_gene_trees(600, n_taxa=100, n_species_trees=1, missing=0.05, random_state=0)
    rng, newicks = np.random.default_rng(0), []
    for row, tree in enumerate(trees):
        rivals = ["((X:1,Y:1):0.1,Z:1)", "((X:1,Z:1):0.1,Y:1)"]
        beside = "((Y:1,Z:1):0.1,X:1)" if 200 <= row < 260 else rivals[rng.integers(2)]
        newicks.append(f"({tree.to_newick()[:-1]}:1,{beside}:1);")
    (region,) = find_regions(newicks)
    assert abs(region.start - 200) + abs(region.end - 260) <= 2
    assert set(region.distinction.clades[0].taxa) == {"Y", "Z"}
    assert find_regions(rng.permutation(newicks).tolist()) == []


def test_runs_of_a_column_are_measured_as_a_plain_search_does():
    column = np.zeros((48, 1))
    column[12:24] = 1
    column -= column.mean()
    plain = max(column[a : a + w].sum() ** 2 / w for w in (3, 6, 12, 24) for a in range(49 - w))
    assert strongest_runs(column) == pytest.approx([plain])


def test_the_three_blocks_of_birds(real_data):
    stem = real_data / "tree_sets" / "birds"
    with pytest.warns(UserWarning, match="in which taxa they lack"):
        regions = find_regions(read_trees(f"{stem}.nwk.gz"), f"{stem}.tsv")
    labels = stem.with_suffix(".labels").read_text().split()
    found = {index for region in regions for index in region.indices}
    assert len(found ^ {k for k, one in enumerate(labels) if one == "region"}) <= 50
    assert {region.history for region in regions} == {0}
