import numpy as np
import pytest

from sktrop.diagnostics._distinctions import (
    Association,
    Contrast,
    associate,
    describe,
    describe_association,
    group_findings,
)
from sktrop.trees import read_trees
from tests.diagnostics.distinctions.naive import SPECIES, distinguish_groups, genes

OTHER = "((((A,G),M),((D,J),B)),(((H,E),N),((K,C),I)),(F,L));"


def warnings_of(found):
    return [finding.text for finding in group_findings(found) if finding.is_warning]


@pytest.mark.parametrize("n_long", [50, 200])
def test_warns_of_one_long_tip(n_long):
    found = distinguish_groups(genes(SPECIES, 100), genes(SPECIES, n_long, 1, longer={"F": 10}))
    (branch,) = found[1].lengths
    assert branch.taxa == ("F",)
    assert (branch.inside, branch.outside) == pytest.approx((0.5, 0.05), rel=0.2)
    assert found[1].rate == pytest.approx(1, abs=0.2)
    assert [one.long_branch for one in found] == [None, "F"]
    assert warnings_of(found)[0].startswith("The long branch of F may be all that makes group 2.")


def test_warns_of_a_long_tip_that_also_moves():
    other = "((((A,B),(C,K)),((D,E),F)),(((G,H),I),(J,L)),(M,N));"
    _, found = distinguish_groups(genes(SPECIES, 60), genes(other, 30, 1, longer={"K": 10}))
    assert (found.kind, found.long_branch) == ("moves", "K")


@pytest.mark.parametrize(
    ("newick", "longer", "kind"),
    [(SPECIES, {"A": 5, "F": 5, "K": 5}, "lengths"), (OTHER, {"F": 10}, "clades")],
)
def test_a_long_tip_is_not_blamed_where_more_differs(newick, longer, kind):
    found = distinguish_groups(genes(SPECIES, 60), genes(newick, 30, 1, longer=longer))
    assert found[1].kind == kind
    assert {branch.taxa[0] for branch in found[1].lengths[: len(longer)]} == set(longer)
    assert warnings_of(found) == []


def test_a_rate_makes_no_branch_long():
    _, found = distinguish_groups(genes(SPECIES, 100), genes(SPECIES, 100, 1, rate=3))
    assert (found.kind, found.lengths) == ("rate", ())
    assert found.rate == pytest.approx(3, rel=0.2)
    assert describe(found) == f"its trees are {found.rate:.1f} times as long as the rest"


def test_trees_without_any_change_differ_in_rate():
    still, changed = "(A:0,B:0,C:0,D:0);", "(A:1,B:1,C:1,D:1);"
    found = distinguish_groups([still] * 36 + [changed] * 4, [changed] * 20)
    assert [one.kind for one in found] == ["rate"] * 2
    assert [one.rate for one in found] == pytest.approx([0, 10])


@pytest.mark.parametrize("n_whole", [0, 16])
def test_a_missing_taxon_is_named_and_makes_no_other_difference(n_whole):
    trees = genes(SPECIES, 40, 1)
    gappy = trees[:n_whole] + [tree.prune(["B"]) for tree in trees[n_whole:]]
    found = distinguish_groups(genes(SPECIES, 60), gappy)
    assert [(one.kind, one.ignored_taxa) for one in found] == [(None, ("B",))] * 2
    assert found[1].missing == (Contrast(("B",), n_whole / 40, 1, 40, 60),)
    assert describe(found[1]).startswith("B is present in")
    assert warnings_of(found)[0].startswith("The groups differ in whether they have B,")


@pytest.mark.parametrize("are_samples", [False, True])
def test_files_are_suspect_unless_each_is_one_gene_or_run(tmp_path, are_samples):
    groups = []
    for name, newick in (("a.nwk", SPECIES), ("b.nwk", OTHER)):
        trees = genes(newick, 1, discord=0) * 30 if are_samples else genes(newick, 30)
        (tmp_path / name).write_text("\n".join(tree.to_newick() for tree in trees))
        groups.append(read_trees(tmp_path / name))
    finding = group_findings(distinguish_groups(*groups))[-1]
    assert "group 1 with a.nwk (100% against 0%), group 2 with b.nwk" in finding.text
    assert finding.is_warning != are_samples


def test_many_groups_take_few_lines():
    groups = [genes(SPECIES, 12, k, longer={taxon: 10}) for k, taxon in enumerate("ABCDEFGHIJKLM")]
    names = [f"gene{k}" for k in range(13) for _ in range(12)]
    findings = group_findings(distinguish_groups(*groups, columns={"gene": names, "copy": names}))
    assert [finding.topic for finding in findings] == ["Group 1", "Group 2", "Groups", "Groups"]
    assert findings[1].text.endswith("The report describes the other 11 groups.")
    assert "and 10 more groups. They also go with copy." in findings[3].text


LABELS = np.repeat([0, 1], [80, 40])


def test_values_and_measurements_go_with_groups():
    columns = {
        "chromosome": [1, 2] * 38 + [None, np.nan, 21, 21] + [21.0] * 40,
        "coding": [False] * 80 + [True] * 30 + [False] * 10,
        "gc": [0.3, 0.4] * 40 + [0.6] * 40,
    }
    first, second = associate(LABELS, columns)
    assert first[0] == Association("chromosome", ("1", "2"), 76 / 78, 0, 78, 40)
    assert list(map(describe_association, second)) == [
        "chromosome is 21 in 100% of its trees and 3% of the rest",
        "coding is True in 75% of its trees and 0% of the rest",
        "the median gc is 0.6 against 0.35",
    ]
    assert first[1] == Association("coding", ("False",), 1, 0.25, 80, 40)


def test_unrelated_columns_and_identifiers_are_silent():
    rng = np.random.default_rng(0)
    columns = {
        "name": [f"gene{k}" for k in range(120)],
        "row": list(range(1, 121)),
        "empty": [None] * 120,
        "constant": ["x"] * 120,
        "half": [None] * 80 + [0.5] * 40,
        "infinite": [np.inf, -np.inf] * 60,
        **{f"size{k}": rng.normal(size=120).tolist() for k in range(20)},
        **{f"kind{k}": rng.choice(list("abcdefghijklmnopqrstuvwxyz"), 120) for k in range(20)},
    }
    assert associate(LABELS, columns) == [(), ()]


def test_a_column_must_fit():
    with pytest.raises(ValueError, match="'gc' has 2 values for 120 trees"):
        associate(LABELS, {"gc": [1, 2]})
