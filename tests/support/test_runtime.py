"""Threads, processes, interrupts, caches and memory caps."""

import errno
import importlib.util
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from textwrap import dedent

import joblib
import numba
import numpy as np
import psutil
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from threadpoolctl import threadpool_limits

import sktrop
from sktrop import TropicalKMedians, TropicalTriangleProjector, fermat_weber_point
from sktrop._cli import first_run
from sktrop._strategies.best_fit import kernels
from sktrop._support import limits
from sktrop._support import threads as _threads

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs signals, fork or rlimits")
LARGE = np.random.default_rng(0).normal(size=(60_000, 20))  # several blocks of rows
HUNG = 240  # seconds


def python(code, *, cwd=None, **environment):
    done = subprocess.run(
        [sys.executable, "-c", dedent(code)],
        cwd=cwd,
        env={name: value for name, value in (os.environ | environment).items() if value},
        capture_output=True,
        text=True,
        timeout=HUNG,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def _fit(X, **parameters):
    projector = TropicalTriangleProjector(n_init=2, max_iter=20, random_state=0, **parameters)
    return projector.fit_transform(X)


def test_nothing_compiles_at_import():
    code = """
        import importlib, pkgutil, sys, sktrop
        print(sorted({"numba", "sklearn", "numpy"} & set(sys.modules)))
        from numba.extending import is_jitted
        names = [module.name for module in pkgutil.walk_packages(sktrop.__path__, "sktrop.")]
        values = [value for name in names for value in vars(importlib.import_module(name)).values()]
        print(any(map(is_jitted, values)), [f for f in values if is_jitted(f) and f.signatures])
    """
    assert python(code) == ["[]", "True []"]


def test_works_with_nowhere_to_cache(tmp_path):
    # A file in each folder's place stops root too, which permissions would not.
    package = tmp_path / "sktrop"
    shutil.copytree(sktrop.__path__[0], package, ignore=shutil.ignore_patterns("__pycache__"))
    for module in package.rglob("__init__.py"):
        module.with_name("__pycache__").touch()
    (home := tmp_path / "home").touch()
    code = """
        import sktrop.geometry
        from sktrop.geometry._max_plus import _extremes_by_row as kernel
        print(sktrop.__path__[0])
        print(sktrop.geometry.distance([[0, 4, 2]], [0, 1, 1]), kernel.stats.cache_path)
    """
    nowhere = {"HOME": str(home), "XDG_CACHE_HOME": str(home), "NUMBA_CACHE_DIR": ""}
    assert python(code, cwd=tmp_path, **nowhere) == [str(package), "[3.] None"]


KERNEL = """
from sktrop._support.jit import kernel

@kernel
def double(x):
    return 2 * x
"""


def _zero_the_middle(content):
    middle = len(content) // 2
    return content[:middle] + bytes(64) + content[middle + 64 :]


@pytest.fixture
def run_kernel(tmp_path, monkeypatch):
    """Return a function that runs a kernel as a new process would, and tells if it was cached."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    (source := tmp_path / "doubling.py").write_text(KERNEL)

    def run():
        spec = importlib.util.spec_from_file_location("doubling", source)
        monkeypatch.setitem(
            sys.modules, "doubling", module := importlib.util.module_from_spec(spec)
        )
        spec.loader.exec_module(module)
        assert module.double(21) == 42
        return bool(module.double.stats.cache_hits)

    return run


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda data: data[:40], _zero_the_middle])
def test_a_damaged_cache_is_replaced(run_kernel, tmp_path, suffix, damage):
    assert [run_kernel(), run_kernel()] == [False, True]
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [run_kernel(), run_kernel()] == [False, True]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_full_disk_costs_only_the_cache(run_kernel, tmp_path, monkeypatch, suffix):
    def replace(draft, path, replace=os.replace):
        if str(path).endswith(suffix):
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(draft, path)

    monkeypatch.setattr(os, "replace", replace)
    assert [run_kernel(), run_kernel()] == [False, False]
    assert not list(tmp_path.rglob("*.nb*"))


def test_kernels_give_the_same_answers_as_plain_python():
    code = """
        import numpy as np, sktrop, sktrop.geometry
        X = np.random.default_rng(0).normal(size=(20, 6))
        print(*sktrop.fermat_weber_point(X), *sktrop.fermat_weber_point(X[:3]))
        print(*sktrop.geometry.pairwise_distances(X).ravel())
        for strategy in ("max_spread", "priority", "best_fit"):
            projector = sktrop.TropicalTriangleProjector(strategy, n_init=1, max_iter=2)
            print(projector.set_params(random_state=0).fit(X).residual_)
    """
    plain, compiled = (
        np.array(" ".join(python(code, NUMBA_DISABLE_JIT=off)).split(), float) for off in "10"
    )
    assert_allclose(plain[:-1], compiled[:-1], atol=1e-12)
    assert plain[-1] == pytest.approx(compiled[-1], rel=0.02)  # single precision takes its own path


def test_the_first_run_compiles_the_descent_that_fits_use():
    first_run._compile_descent()
    _fit(LARGE[:50])
    assert len(kernels.take_steps.signatures) == len(kernels.evaluate.signatures) == 1
    assert not first_run.awaits_caching(kernels.take_steps)


def test_fits_on_several_threads_at_once():
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(_fit, [LARGE] * 3))
    assert_array_equal(results, [_fit(LARGE, n_jobs=1)] * 3)


@posix_only
@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
def test_fork_after_threads_have_run():
    expected = _fit(LARGE, n_jobs=2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_array_equal(pool.apply_async(_fit, [LARGE], {"n_jobs": 2}).get(HUNG), expected)


@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("backend", ["sequential", "threading", "loky", "multiprocessing"])
def test_every_back_end_of_joblib_gives_the_same_fit(backend, n_jobs, capsys):
    X, search = LARGE[:60], {"n_init": 2, "random_state": 0, "verbose": 1}
    estimators = [
        TropicalTriangleProjector(max_iter=20, **search),
        sktrop.TropicalPCA(vertices="samples", max_iter=20, **search),
        TropicalKMedians(2, **search),
    ]
    expected = [estimator.fit_transform(X) for estimator in estimators]
    with joblib.parallel_config(backend=backend, n_jobs=n_jobs):
        assert_array_equal([estimator.fit_transform(X) for estimator in estimators], expected)


@pytest.fixture
def started_threads(monkeypatch):
    started, start = [], threading.Thread.start
    monkeypatch.setattr(threading.Thread, "start", lambda self: started.append(start(self)))
    return started


def test_thread_limits_are_respected(started_threads, monkeypatch):
    _fit(LARGE, n_jobs=1)
    TropicalKMedians(2, n_init=1, n_jobs=1, random_state=0).fit(LARGE + 9 * (LARGE[:, :1] > 0))
    with threadpool_limits(1):
        _fit(LARGE)
    for name in ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS"):
        with monkeypatch.context() as patch:
            patch.setenv(name, "1")
            fermat_weber_point(LARGE)
    assert not started_threads


def test_passes_use_the_cores_that_are_allowed(started_threads):
    if _threads.thread_count() < 2 or joblib.cpu_count() < 2:
        pytest.skip("only one thread is allowed here")
    fermat_weber_point(LARGE)
    assert started_threads


@posix_only
@pytest.mark.parametrize("n_jobs", [None, 2])
def test_ctrl_c_stops_a_fit_and_its_threads(n_jobs):
    code = f"""
        import signal, threading, numpy as np, sktrop
        from sktrop._strategies.best_fit import search
        signal.signal(signal.SIGINT, signal.default_int_handler)
        X = np.random.default_rng(0).normal(size=(2000, 45))
        sktrop.TropicalTriangleProjector(n_init=1, max_iter=1).fit(X)
        start, workers = search.free_start, []

        def announce(*arguments):
            workers.append(threading.current_thread())
            print("running", flush=True)
            return start(*arguments)

        search.free_start = announce
        try:
            sktrop.TropicalTriangleProjector(max_iter=10**8, n_jobs={n_jobs}).fit(X)
        except KeyboardInterrupt:
            for worker in set(workers) - {{threading.main_thread()}}:
                worker.join()
            print("stopped")
    """
    command = [sys.executable, "-c", dedent(code)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        try:
            assert "running" in child.stdout.readline()
            child.send_signal(signal.SIGINT)
            assert "stopped" in child.communicate(timeout=HUNG)[0]
        finally:
            child.kill()


@pytest.mark.parametrize("platform", [sys.platform, "win32"])
def test_the_ceiling_is_the_machine_s_memory_less_our_own(monkeypatch, platform):
    held = psutil.Process().memory_info()._replace(rss=10**8)
    memory = psutil.virtual_memory()._replace(total=10**9)
    monkeypatch.setattr(psutil.Process, "memory_info", lambda _: held)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: memory)
    monkeypatch.setattr(sys, "platform", platform)
    limits.require_memory(9e8, "It", "")
    with pytest.raises(MemoryError, match=r"take 1\.0 GB, and at most 900\.0 MB"):
        limits.require_memory(1e9, "It", "")


@pytest.mark.parametrize(
    ("line", "cap"),
    [
        ("0::/job/step", "job/memory.max"),
        ("4:memory:/job/step", "memory/job/memory.limit_in_bytes"),
    ],
)
def test_the_cap_of_a_cluster_s_job_counts(tmp_path, monkeypatch, line, cap):
    (own := tmp_path / "own").write_text(f"2:cpu:/other\n{line}\n")
    (tmp_path / cap).with_name("step").mkdir(parents=True)
    (tmp_path / cap).write_text("1000\n")
    (tmp_path / "memory.max").write_text("max\n")
    monkeypatch.setattr(limits, "_OWN_CGROUPS", own)
    monkeypatch.setattr(limits, "_CGROUPS", tmp_path)
    assert limits.memory_ceiling() == 0


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="needs Linux")
def test_under_a_memory_cap_tables_are_refused_and_the_wide_solver_needs_none():
    code = """
        import resource, numpy as np, sktrop, sktrop.geometry
        X = np.random.default_rng(0).normal(size=(20, 30_000))
        sktrop.fermat_weber_set(X[:, :50])
        mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (mapped + 2**30, resource.RLIM_INFINITY))
        optimal = sktrop.fermat_weber_set(X)
        print(optimal.contains(optimal.point))
        for call in (
            lambda: optimal.bounds,
            lambda: sktrop.TropicalTriangleProjector("max_spread").fit(X),
            lambda: sktrop.TropicalTriangleProjector("priority").fit(X),
            lambda: sktrop.geometry.pairwise_distances(X.T),
        ):
            try:
                call()
            except MemoryError as error:
                print(error)
    """
    solved, bounds, spread, priority, distances = python(code)
    assert solved == "True"
    assert all("30,000 x 30,000" in line for line in (bounds, spread, priority, distances))
    assert "Choose fewer taxa" in bounds
    assert 'strategy="best_fit"' in spread
    assert "7.2 GB" in distances
