import threading
import time

import pytest

from sktrop._support import restarts
from sktrop._support.restarts import alongside, stop_if_abandoned
from sktrop._support.threads import limit_threads, thread_count


@pytest.fixture
def two_free_cores(monkeypatch):
    monkeypatch.setattr(restarts, "cpu_count", lambda: 2)
    if thread_count() < 2:
        pytest.skip("there is one thread here")


def test_a_search_runs_during_the_block(two_free_cores):
    has_run = threading.Event()
    with alongside(lambda: has_run.set() or 7, allowed=True) as result:
        assert has_run.wait(60)
        assert result() == 7


@pytest.mark.parametrize(("n_jobs", "allowed"), [(1, True), (None, False)])
def test_otherwise_it_runs_once_on_the_callers_thread(two_free_cores, n_jobs, allowed):
    threads = []
    with (
        limit_threads(n_jobs),
        alongside(lambda: threads.append(threading.current_thread()), allowed=allowed) as result,
    ):
        assert threads == []
        result(), result()
    assert threads == [threading.current_thread()]


def test_its_error_reaches_the_caller(two_free_cores):
    with alongside(lambda: 1 / 0, allowed=True) as result, pytest.raises(ZeroDivisionError):
        result()


def test_ctrl_c_stops_it_and_leaves_no_thread(two_free_cores):
    finished, before = [], set(threading.enumerate())

    def search():
        for _ in range(6000):
            stop_if_abandoned()
            time.sleep(0.01)
        finished.append(True)

    with pytest.raises(KeyboardInterrupt), alongside(search, allowed=True):
        raise KeyboardInterrupt
    assert finished == []
    assert set(threading.enumerate()) <= before
