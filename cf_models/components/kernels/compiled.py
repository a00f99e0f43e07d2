"""The one place that says how kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from functools import cache
from importlib import resources
from typing import Any

from cf_models.jit import cached_njit


@cache
def _checksum(package: str) -> str:
    """Of a kernel's own package and this one, which hold all that it can call."""
    sources = (source for name in (package, __package__) for source in resources.files(name).iterdir())
    texts = sorted(source.read_bytes() for source in sources if source.name.endswith(".py"))
    return hashlib.sha256(b"".join(texts)).hexdigest()[:8]


def kernel(function: Callable[..., Any], **options: bool) -> Any:
    # numba's cache watches a function's own file only, and would keep stale copies of its callees.
    function.__qualname__ += f"_{_checksum(function.__module__.rpartition('.')[0])}"
    options = {"_nrt": False} | options
    return cached_njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)


def allocating(function: Callable[..., Any]) -> Any:
    """A kernel that may make arrays of its own."""
    return kernel(function, _nrt=True)


def inner(function: Callable[..., Any]) -> Any:
    """A kernel that only other kernels may call. Leaving out the Python entry point halves its compile time."""
    return kernel(function, no_cpython_wrapper=True)


def inlined(function: Callable[..., Any]) -> Any:
    return kernel(function, no_cpython_wrapper=True, forceinline=True)
