"""The two decorators behind every compiled function."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from numba import njit
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]


def inlined(function: Function) -> Function:
    """Plain Python when Python calls it, and inlined into any kernel that calls it."""
    return register_jitable(forceinline=True, error_model="numpy", _nrt=False)(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, and keep the machine code on disk.

    Kernels release the GIL and are spread over threads by their callers: numba's own
    `parallel=True` can return wrong numbers in a forked process.
    """
    compiled = njit(nogil=True, error_model="numpy")(function)
    compiled._cache = _KernelCache(function)
    return compiled


def is_compiled(compiled: Any) -> bool:
    """Whether a kernel's first call will be quick."""
    if compiled.signatures:
        return True
    return any(key[-1] == _inlined_digest() for key in compiled._cache._cache_file._load_index())


class _KernelCache(FunctionCache):
    """numba watches only the kernel's own file. This also notices a change in what it inlines."""

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        return (*super()._index_key(signature, codegen), _inlined_digest())


@cache
def _inlined_digest() -> str:
    digest = hashlib.sha256()
    for layer in ("models", "inference", "projection"):
        for path in sorted((_PACKAGE / layer).rglob("*.py")):
            source = path.read_bytes()
            if b"@inlined" in source or b"numba.extending" in source:
                digest.update(source)
    return digest.hexdigest()
