import threading

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from sktrop import TropicalClustering
from sktrop._support.threads import cores_for_kernels, limit_threads, thread_count


def _native_threads():
    return {pool["num_threads"] for pool in threadpool_info()}


@pytest.fixture(autouse=True)
def two_native_threads():
    with threadpool_limits(2):
        if _native_threads() != {2}:
            pytest.skip("the native pools cannot have two threads here")
        yield


def test_one_job_holds_for_blas_and_openmp(monkeypatch):
    seen, eigh = [], np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda A: seen.append(_native_threads()) or eigh(A))
    TropicalClustering(n_jobs=1).fit(np.random.default_rng(0).normal(size=(60, 5)))
    assert seen
    assert all(threads == {1} for threads in seen)
    assert _native_threads() == {2}


def test_a_limit_never_raises_another():
    with limit_threads(1), limit_threads(8):
        assert _native_threads() == {1}


def test_the_kernels_keep_the_cores_that_blas_gives_up():
    before = thread_count()
    with cores_for_kernels(None):
        assert (_native_threads(), thread_count()) == ({1}, before)
        with cores_for_kernels(1):
            assert thread_count() == 1
    assert (_native_threads(), thread_count()) == ({2}, before)


def test_limits_that_overlap_end_in_any_order():
    has_begun, may_end = threading.Event(), threading.Event()

    def hold():
        with limit_threads(1):
            has_begun.set()
            may_end.wait()

    with limit_threads(1):
        (other := threading.Thread(target=hold)).start()
        has_begun.wait()
    may_end.set()
    other.join()
    assert _native_threads() == {2}
