import re

import pytest

from sktrop._support import limits
from sktrop.trees._io.estimate import MemoryForecast
from sktrop.trees._io.read import read_watched
from sktrop.trees._io.sampling import Sampling

N_TREES = 40_000  # several batches
BYTES_PER_TREE = 300 + 4 * 40 + len(",95,")


@pytest.fixture
def read(tmp_path, monkeypatch):
    (path := tmp_path / "genes.nwk").write_text("((A:1,B:1)95:1,C:1,D:1);\n" * N_TREES)

    def read(work, ceiling, thin=1, seen=None):
        with monkeypatch.context() as patch:
            patch.setattr(limits, "memory_ceiling", lambda: ceiling)
            forecast = MemoryForecast([path], Sampling(0, thin), None, "all", work)

        def watch(batch):
            if seen is not None:
                seen.extend(batch)
            forecast.watch(batch)

        forecast.finish(trees := read_watched(path, Sampling(0, thin), None, None, watch))
        return trees

    return read


@pytest.mark.parametrize(
    ("work", "work_per_tree"),
    [(lambda n_trees, n_taxa, n_tips: 10 * n_trees * n_taxa + 100 * n_tips, 440), (2, 2 * 8 * 6)],
)
def test_the_trees_and_the_work_must_fit_together(read, work, work_per_tree):
    needed, seen = N_TREES * (BYTES_PER_TREE + work_per_tree), []
    assert len(read(work, 1.001 * needed)) == N_TREES
    with pytest.raises(limits.TooLargeError, match="about 40,000 trees of 4 taxa") as refusal:
        read(work, 0.999 * needed, seen=seen)
    assert len(seen) < N_TREES / 2
    assert re.search(r"--thin (\d+)", str(refusal.value))[1] == "2"
    assert len(read(work, 0.999 * needed, thin=2)) == N_TREES / 2
