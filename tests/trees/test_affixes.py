import re
import shlex
import warnings

import pytest

from sktrop._support.advice import advice_of
from sktrop.trees import read_trees
from sktrop.trees._choose_taxa import choose_taxa, warn_of_unmet_taxa
from sktrop.trees._taxon_sets import TaxonSets


def advice_for(trees):
    sets = TaxonSets(trees)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warn_of_unmet_taxa(sets, choose_taxa(sets, "all", allows_gaps=True))
    return [advice_of(warning.message) for warning in caught]


@pytest.mark.parametrize(
    "others",
    [
        "(_R_A,B,C,D);",
        "(_R_A,_R_B,C,D); (A,B,_R_C,D);",
        "(A.fa,B.fa,C,D);",
        "(lcl|A,lcl|B,C,D); (A,B,C_rc,D_rc);",
        "(A_R,B_R,C_R,D_R);",
    ],
)
def test_the_advised_renaming_mends_the_names(tmp_path, others):
    (path := tmp_path / "genes.nwk").write_text(f"(A,B,C,D); (A,C,B,D); {others}")
    (advice,) = advice_for(read_trees(path))
    pattern = shlex.split(advice.command.partition("--rename")[2].rstrip("."))[0]
    assert re.search(r'rename=r?"(.*)"', advice.remedy)[1] == pattern
    assert {tree.taxa for tree in read_trees(path, rename=pattern)} == {("A", "B", "C", "D")}


@pytest.mark.parametrize(
    "text",
    [
        "(Canis_lupus,B,C,D); (Canis_lupus_dingo,B,C,D);",
        "(A,A_2,C,D); (B,C,D,A); (B_2,C,D,A);",
        "(t1,t2,C,D); (t10,t20,C,D);",
    ],
)
def test_names_that_may_be_two_taxa_get_no_such_advice(tmp_path, text):
    (path := tmp_path / "genes.nwk").write_text(text)
    (advice,) = advice_for(read_trees(path))
    assert "never occur together" in advice
