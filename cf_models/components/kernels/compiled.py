"""The one place that says how kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from importlib import resources
from typing import Any

from numba import njit


def _checksum() -> str:
    sources = sorted(resources.files(__package__).iterdir(), key=lambda source: source.name)
    return hashlib.sha256(b"".join(s.read_bytes() for s in sources if s.name.endswith(".py"))).hexdigest()[:8]


_CHECKSUM = _checksum()


def kernel(function: Callable[..., Any], **options: bool) -> Any:
    # numba's cache watches a function's own file only, and would keep stale copies of its callees.
    function.__qualname__ += f"_{_CHECKSUM}"
    return njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False, **options)(function)


def inner(function: Callable[..., Any]) -> Any:
    """A kernel that only other kernels may call. Leaving out the Python entry point halves its compile time."""
    return kernel(function, no_cpython_wrapper=True)


def inlined(function: Callable[..., Any]) -> Any:
    return kernel(function, no_cpython_wrapper=True, forceinline=True)
