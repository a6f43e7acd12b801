"""The one way in which kernels are compiled, and the max and min that they use."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., object])

# These two flags let min and max vectorize. The other fast-math flags would drop infinity,
# which stands for "no edge", and reorder sums, which the flow solver compares for equality.
_OPTIONS: dict[str, object] = {
    "nogil": True,
    "fastmath": {"nnan", "nsz"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def _cached(function: Function, options: dict[str, object]) -> Function:
    compiled = numba.njit(**options)(function)
    if numba.config.DISABLE_JIT:
        return compiled
    with suppress(Exception):  # this rests on Numba's internals, which may change in any way
        from sktrop._support.kernel_cache import attach_cache

        attach_cache(compiled)
        return compiled
    with suppress(RuntimeError, OSError):  # no writable cache folder: compile in each process
        return numba.njit(cache=True, **options)(function)
    return compiled


def kernel(function: Function) -> Function:
    """Compile `function` at its first call, and keep the result on disk where that is possible.

    A kernel calls kernels of its own file only: Numba's cache misses changes in other files.
    """
    return _cached(function, _OPTIONS)


def summing_kernel(function: Function) -> Function:
    """Compile a kernel whose sums may be reordered, so that they vectorize too."""
    return _cached(function, _OPTIONS | {"fastmath": {"nnan", "nsz", "reassoc"}})


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. It is cached as a part of them."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def awaits_caching(compiled: Any) -> bool:
    """Tell whether a kernel can be kept on disk, and has not been since its file was written."""
    if not (folder := getattr(getattr(compiled, "stats", None), "cache_path", None)):
        return False
    written = Path(compiled.py_func.__code__.co_filename).stat().st_mtime
    indexes = Path(folder).glob(f"*.{compiled.__name__}-*.nbi")
    return all(index.stat().st_mtime < written for index in indexes)


def _llvm_function(name: str, in_python: Callable[..., Any]) -> Callable[[Any, Any], Any]:
    """Return LLVM's function `name` of two floats, for kernels to call."""
    if numba.config.DISABLE_JIT:
        return in_python

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        real = arguments[0].type
        function = builder.module.declare_intrinsic(name, [real], ir.FunctionType(real, [real] * 2))
        return builder.call(function, arguments, fastmath=("nnan", "nsz"))

    def typed(typing_context: Any, a: Any, b: Any) -> Any:
        real = typing_context.unify_types(a, b)
        return (real(real, real), emit) if isinstance(real, numba.types.Float) else None

    return intrinsic(typed)


# Numba's own max and min are a comparison and a choice. LLVM vectorizes no reduction of those,
# and turns ``x[i] = max(x[i], ...)`` into a masked store at half the speed.
fmax = _llvm_function("llvm.maxnum", max)
fmin = _llvm_function("llvm.minnum", min)
