"""The two decorators behind every compiled function."""

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from numba import njit
from numba.core import caching
from numba.extending import register_jitable

# A float, a NumPy array, or inside a kernel the values of several parameter sets or runs.
Amount: TypeAlias = Any
Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_PACKAGE = Path(__file__).parents[1]
_COMPILED_SOURCE = re.compile(rb"@inlined|@intrinsic|PARAMETERS = |STREAMS = ")


def inlined(function: Function) -> Function:
    """Plain Python when Python calls it, and inlined into any kernel that calls it."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, and keep the machine code on disk.

    Kernels release the GIL and are spread over threads by their callers: numba's own
    `parallel=True` can return wrong numbers in a forked process. They allocate nothing, which
    spares them reference counting.
    """
    compiled = njit(nogil=True, **_OPTIONS)(function)
    compiled._cache = _KernelCache(function)
    return compiled


def is_compiled(compiled: Any) -> bool:
    """Whether a kernel's first call will be quick."""
    return bool(compiled.signatures) or compiled._cache.is_current()


class _ReadOnlyLocator(caching.UserProvidedCacheLocator):
    """Where no folder is writable numba would refuse to go on. What is there can still be read."""

    @classmethod
    def from_function(cls, function: Callable[..., Any], path: str) -> Any:
        is_chosen = os.environ.get("NUMBA_CACHE_DIR")
        return (cls if is_chosen else caching.InTreeCacheLocator)(function, path)


class _CacheAnywhere(caching.CompileResultCacheImpl):
    _locator_classes = [*caching.CacheImpl._locator_classes, _ReadOnlyLocator]  # noqa: RUF012


class _KernelCache(caching.FunctionCache):
    """numba watches only a kernel's own file. This also watches the code that it inlines."""

    _impl_class = _CacheAnywhere

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._digest = _digest()

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        return (*super()._index_key(signature, codegen), self._digest)

    def _guard_against_spurious_io_errors(self) -> Any:
        """A cache that is full or out of reach costs a compilation, and no more."""
        return suppress(OSError)

    def is_current(self) -> bool:
        with suppress(OSError):
            return any(key[-1] == self._digest for key in self._cache_file._load_index())
        return False


@cache
def _digest() -> str:
    sources = (path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py")))
    return hashlib.sha256(b"".join(filter(_COMPILED_SOURCE.search, sources))).hexdigest()
