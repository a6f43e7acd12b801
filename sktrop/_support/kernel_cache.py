"""Numba's cache of compiled kernels, made optional: no fault in it ends a run.

This builds on Numba's internals. Where importing or attaching it fails, `jit` uses Numba's own.
"""

import pickle
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps


class _CheckedCode(CompileResultCacheImpl):
    """Stores a checksum, since damaged machine code would load and then crash."""

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        code = dumps(super().reduce(compiled))
        return zlib.crc32(code), code

    def rebuild(self, context: Any, stored: tuple[int, bytes]) -> Any:
        checksum, code = stored
        if zlib.crc32(code) != checksum:
            raise ValueError("The cached kernel is damaged.")
        return super().rebuild(context, pickle.loads(code))


class OptionalCache(FunctionCache):
    """A cache that forgets what it cannot read or write, so that the kernel is compiled."""

    _impl_class = _CheckedCode

    def _forget(self) -> None:
        # Deleting needs no space. After half a save, the index could point to an older kernel.
        with suppress(OSError, AttributeError):
            Path(self.cache_path, f"{self._impl.filename_base}.nbi").unlink()

    def load_overload(self, *arguments: Any, **named: Any) -> Any:
        try:
            return super().load_overload(*arguments, **named)
        except Exception:  # unpickling damaged bytes can raise anything
            self._forget()
            return None

    def save_overload(self, *arguments: Any, **named: Any) -> None:
        try:
            super().save_overload(*arguments, **named)
        except Exception:
            self._forget()


def attach_cache(compiled: Any) -> None:
    """Do to a kernel what ``cache=True`` does, with the class above."""
    if not hasattr(compiled, "_cache"):
        raise AttributeError("This Numba keeps a kernel's cache elsewhere.")
    compiled._cache = OptionalCache(compiled.py_func)
