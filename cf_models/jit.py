"""numba's compiler, with its disk cache wherever there is a folder for one."""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any

from numba import njit


def cached_njit(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """As `njit(cache=True, **options)`, but it does without the cache rather than fail."""

    def declare(function: Callable[..., Any]) -> Any:
        try:
            return njit(cache=True, **options)(function)
        except RuntimeError:  # a temporary folder is no way out, since another user could plant code there
            _warn_once()
            return njit(**options)(function)

    return declare


@cache
def _warn_once() -> None:
    logging.getLogger(__name__).warning(
        "Neither the install nor your cache folder is writable, so the models are compiled anew in every run, "
        "which takes minutes. Set NUMBA_CACHE_DIR to a folder that only you can write to."
    )
