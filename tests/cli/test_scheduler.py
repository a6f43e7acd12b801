import socket
from pathlib import Path

import pytest

from sktrop._cli import explore_command, scheduler
from sktrop.trees import _forest

pytest.importorskip("distributed")

GENES = Path(__file__).parents[2] / "examples" / "gene_trees.nwk"


@pytest.fixture(autouse=True)
def tables_alone(monkeypatch):
    monkeypatch.setattr(explore_command, "_has", lambda *packages: False)


def test_the_files_are_those_of_one_machine(sktrop, client, monkeypatch):
    def n_run():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    monkeypatch.setattr(_forest, "_WORK_PER_TASK", 10_000)
    written, counts = [], []
    for flags in ("", f"--scheduler {client.scheduler.address}"):
        assert sktrop(f"explore -o out {flags}", GENES).status == 0
        written.append({path.name: path.read_bytes() for path in Path("out").iterdir()})
        counts.append(n_run())
    assert written[0] == written[1]
    assert counts[1] > counts[0]


def test_no_scheduler_at_the_address(sktrop, monkeypatch):
    monkeypatch.setattr(scheduler, "_PATIENCE", 1)
    with socket.socket() as ours:  # bound and not listening, so nothing else can be there
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        error = sktrop(f"explore -o out --scheduler {address}", GENES).error
    assert f"{address}: no Dask scheduler answered" in error
    assert not Path("out").exists()


def test_an_address_of_no_known_kind(sktrop):
    assert "such as tcp://" in sktrop("explore -o out --scheduler what://x", GENES).error


def test_workers_of_another_release_are_refused(sktrop, client, monkeypatch):
    monkeypatch.setattr(scheduler, "__version__", "9.9")
    error = sktrop(f"explore -o out --scheduler {client.scheduler.address}", GENES).error
    assert "Install sktrop 9.9" in error
