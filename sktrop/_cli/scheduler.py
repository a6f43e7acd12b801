"""Send the blocks of trees to a Dask cluster."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from joblib import parallel_config

from sktrop._version import __version__

_PATIENCE = 10  # seconds, for the scheduler to answer and again for a worker to join


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    try:
        return Client(address, timeout=_PATIENCE)
    except OSError:
        raise ValueError(
            f"--scheduler {address}: no Dask scheduler answered within {_PATIENCE} s. Check the "
            "address, or leave the flag out to work on this machine."
        ) from None
    except (ValueError, RuntimeError):
        raise ValueError(
            f"--scheduler {address}: expected an address such as tcp://host:8786."
        ) from None


def _check_workers(client: Any, address: str) -> None:
    def installed() -> str | None:  # nested, so that it reaches a worker without sktrop too
        try:
            import sktrop
        except ImportError:
            return None
        return sktrop.__version__

    try:
        client.wait_for_workers(1, timeout=_PATIENCE)
    except TimeoutError:
        raise ValueError(f"--scheduler {address} has no workers. Start some.") from None
    for worker, version in client.run(installed).items():
        if version != __version__:
            has = f"sktrop {version}" if version else "no sktrop"
            raise ValueError(f"The worker at {worker} has {has}. Install sktrop {__version__}.")


@contextmanager
def on_cluster(address: str | None) -> Iterator[None]:
    """Let joblib use the cluster at `address` within the block. None changes nothing."""
    if address is None:
        yield
        return
    logging.getLogger("distributed").setLevel(logging.ERROR)
    with _connect(address) as client:
        import dask

        _check_workers(client, address)
        # The trees travel in the tasks, so that the scheduler can send a lost block again.
        quiet = {"distributed.admin.large-graph-warning-threshold": "1GB"}
        with dask.config.set(quiet), parallel_config(backend="dask", client=client):
            yield
