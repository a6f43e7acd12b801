"""The one way in which kernels are compiled."""

from collections.abc import Callable
from typing import TypeVar

import numba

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
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no writable cache folder: compile in each process
        return numba.njit(**options)(function)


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
