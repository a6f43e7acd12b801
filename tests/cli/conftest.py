import csv
import io
from pathlib import Path
from typing import NamedTuple

import pytest

from sktrop._cli import main
from sktrop.datasets import make_gene_trees


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.status == 0, self.err
        return list(csv.DictReader(io.StringIO(self.out)))

    def column(self, name):
        return [row[name] for row in self.rows]

    @property
    def error(self):
        """The message of a failed run, which must be one line and all of the output."""
        assert self.status != 0
        assert self.out == ""
        (line,) = self.err.splitlines()
        assert line.startswith("sktrop: error: ")
        return line


@pytest.fixture
def sktrop(capsys, tmp_path, monkeypatch):
    """Run the command in this process, in a folder that holds 24 trees as genes.nwk."""
    monkeypatch.chdir(tmp_path)
    trees, _ = make_gene_trees(24, n_taxa=5, depth=30, random_state=0)
    Path("genes.nwk").write_text("".join(tree.to_newick() + "\n" for tree in trees))

    def run(line, *more):
        try:
            status = main([*line.split(), *map(str, more)])
        except SystemExit as stop:
            status = stop.code
        return Run(status, *capsys.readouterr())

    return run
