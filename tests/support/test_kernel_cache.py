"""Kernels are still compiled and cached under a Numba whose internals have changed."""

import importlib.util
import sys

import numba
import pytest
from numba.core import caching, serialize

from sktrop._support import kernel_cache

KERNEL = "from sktrop._support.jit import kernel\n@kernel\ndef double(x):\n    return 2 * x\n"


@pytest.mark.parametrize("change", ["none", "class moved", "function moved", "new argument"])
def test_the_cache_is_numbas_own_where_ours_cannot_be_made(tmp_path, monkeypatch, change):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    (source := tmp_path / "doubling.py").write_text(KERNEL)

    def load():
        spec = importlib.util.spec_from_file_location("doubling", source)
        monkeypatch.setitem(sys.modules, "doubling", importlib.util.module_from_spec(spec))
        with monkeypatch.context() as patch:
            if change == "new argument":
                patch.setattr(kernel_cache.OptionalCache, "__init__", lambda self, old, new: None)
            elif change != "none":
                patch.delitem(sys.modules, kernel_cache.__name__)
                if change == "class moved":
                    patch.delattr(caching, "FunctionCache")
                else:
                    patch.delattr(serialize, "dumps")
            spec.loader.exec_module(sys.modules["doubling"])
        return sys.modules["doubling"].double

    for is_cached in (False, True):
        double = load()
        assert (double(21), bool(double.stats.cache_hits)) == (42, is_cached)
        assert isinstance(double._cache, kernel_cache.OptionalCache) == (change == "none")
