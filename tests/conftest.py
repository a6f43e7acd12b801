import os
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile(
    "thorough", settings.get_profile("quick"), max_examples=2000, derandomize=False
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session")
def real_data():
    """The folder of outside data, which is not part of the project."""
    folder = os.environ.get("SKTROP_REAL_DATA")
    if not folder:
        pytest.skip("SKTROP_REAL_DATA is not set")
    return Path(folder)


@pytest.fixture(scope="module")
def client():
    """A Dask cluster of two local processes, on the loopback interface alone."""
    distributed = pytest.importorskip("distributed")
    with (
        mock.patch.dict(os.environ),  # or its OMP_NUM_THREADS=1 would hold for all later tests
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},  # its plain HTTP port too
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client
