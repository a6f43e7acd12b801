import pytest

from sktrop.datasets import make_gene_trees
from sktrop.diagnostics import explore_trees
from sktrop.plot._report.code import write_code
from sktrop.trees import read_trees


def test_the_code_names_the_commands_files_and_repeats_every_option(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    newicks = [tree.to_newick() for tree in make_gene_trees(30, n_taxa=6, random_state=0)[0]]
    (tmp_path / "genes.nwk").write_text("\n".join(newicks))
    (tmp_path / "species.nwk").write_text(newicks[0])
    (tmp_path / "w.bed").write_text("".join(f"X\t{k}0\t{k}9\n" for k in range(1, 31)))
    reading = {"burnin": 2, "thin": 1, "encoding": None, "rename": "t"}
    first = explore_trees(
        read_trees("genes.nwk", **reading),
        species_tree=read_trees("species.nwk", rename="t")[0],
        positions={"pos": range(28)},
        outgroup=["1"],
        keep=["2"],
        threshold=9,
    )
    given = {"files": ["genes.nwk"], "species_tree": "species.nwk", "positions": "w.bed"}
    code = write_code(first, given=given | reading)
    assert "species_tree=read_trees('species.nwk', rename='t')[0]" in code
    with pytest.warns(UserWarning, match="a row for each window"):
        exec(code.rpartition("\n")[0], names := {})
    again = names["exploration"]
    assert (again.trees, again.options) == (first.trees, first.options | {"positions": "w.bed"})
    assert "# add positions=" in write_code(first)
