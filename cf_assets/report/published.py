"""The papers' own figures, from published.toml. Only the report may read them."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any


def published(*keys: str) -> Any:
    """What stands under these keys, such as `published("campbell", "source")`, or None."""
    found: Any = _figures()
    for key in keys:
        found = found.get(key) if isinstance(found, dict) else None
    return found


@cache
def _figures() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
