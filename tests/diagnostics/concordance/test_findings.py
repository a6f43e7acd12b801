from sktrop.diagnostics._concordance import concordance
from sktrop.diagnostics._concordance.findings import concordance_findings

USUAL = "((A,B),C,(D,(E,F)));"
GENES = 30 * [USUAL] + 12 * ["((A,C),B,(D,(E,F)));"] + 3 * ["((A,B),C,(E,(D,F)));"]


def said(trees, reference=None, **options):
    findings = concordance_findings(concordance(trees, reference), **options)
    return {finding.topic: finding.text for finding in findings}


def test_disputed_branches_and_unequal_rivals_are_named():
    assert said(GENES) == {
        "Branches": "3 of the 3 inner branches of the consensus are in most trees. Most disputed: "
        "Branch 1 joins A to B in 33 of 45 trees, and to C in 12. "
        "Branch 2 joins F to E in 42 of 45 trees, and to D in 3.",
        "Unequal rivals": "At branch 1, 12 trees join C to A and 0 to B. "
        "Lineage sorting favours neither: suspect gene flow or bias.",
    }


def test_the_test_has_a_caveat_for_windows_and_can_be_left_out():
    assert "Linked windows overstate" in said(GENES, is_ordered=True)["Unequal rivals"]
    assert list(said(GENES, tests_alternatives=False)) == ["Branches"]


def test_a_polytomy_is_no_dispute_and_no_agreement():
    text = said([USUAL, *2 * ["(A,B,C,(D,(E,F)));"]], name="your tree")["Branches"]
    assert text == (
        "2 of the 3 inner branches of your tree are in most trees. No tree contradicts a branch."
    )


def test_branches_that_no_tree_can_test_are_counted():
    text = said(["((A,B),C,D);", "((C,D),E,F);"], USUAL)["Branches"]
    assert text.startswith("2 of the 3 ")
    assert "are in most trees that can tell; for 1 no tree has the taxa" in text


def test_a_reference_with_a_polytomy_or_no_branch():
    assert (
        "to (A, B), is in 33 of 45 trees, and 12 deny it"
        in said(GENES, "((A,B),C,D,E,F);")["Branches"]
    )
    assert "no inner branch" in said(GENES, "(A,B,C,D,E,F);")["Branches"]


def test_few_taxa_get_their_topologies():
    trees = 6 * ["((A,B),C,D);"] + 3 * ["(A,(C,(B,D)));"] + ["(A,B,C);"]
    assert said(trees)["Topologies"] == (
        "Unrooted, ((A,B),(C,D)) in 6 (60%); ((A,C),(B,D)) in 3 (30%). Incomplete or unresolved: 1."
    )
    assert said(["((A,C),B);"]) == {"Topologies": "Rooted, ((A,C),B) in 1 (100%)."}


def test_a_branch_whose_neighbours_are_broken_up_says_so():
    text = said([USUAL, *3 * ["((A,D),(B,E),(C,F));"]], USUAL)["Branches"]
    assert "in 1 of 4 trees, and no tree has either rival; 3 break up the clades around it." in text
