"""Notes which settings a table's function reads, so that a change to any other leaves its rows alone."""

from collections.abc import Iterator
from functools import reduce
from typing import Any

from pydantic import BaseModel

# What a workspace knows that can decide rows. The rest is where things are stored, and what the run is called.
_DECIDING = (
    "settings",
    "today",
    "declared_through",
    "as_of",
    "nightly",
    "unfinished_sources",
    "acceptance",
    "restatement",
    "is_backfill",
)
_PLACE_OF_WORK = "settings.cluster"


def watched(workspace: Any, reads: set[str]) -> Any:
    """A stand-in for the workspace. It adds what is read to `reads`, as paths such as `settings.model.scopes`."""
    return _Watched(workspace, "", reads)


def value_at(workspace: Any, path: str) -> str:
    """What the workspace now holds at a path. Another release may have noted one that is gone."""
    return repr(reduce(lambda owner, name: getattr(owner, name, None), path.split("."), workspace))


class _Watched:
    __slots__ = ("_path", "_reads", "_target")

    def __init__(self, target: Any, path: str, reads: set[str]) -> None:
        self._target, self._path, self._reads = target, path, reads

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._target, name)
        if not self._path and name not in _DECIDING:
            return value
        path = f"{self._path}.{name}".lstrip(".")
        if isinstance(value, BaseModel):
            return _Watched(value, path, self._reads)
        self._note(self._path if callable(value) else path)  # a method may read all of its section
        return value

    def model_dump(self, **options: Any) -> dict[str, Any]:
        for path in [f"{self._path}.{name}" for name in options.get("include") or ()] or [self._path]:
            self._note(path)
        return dict(self._target.model_dump(**options))

    @property  # type: ignore[misc]
    def __class__(self) -> type:  # for `isinstance`
        return type(self._target)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._whole())

    def __repr__(self) -> str:
        return repr(self._whole())

    def __str__(self) -> str:
        return str(self._whole())

    def __eq__(self, other: object) -> bool:
        return bool(self._whole() == other)

    def __hash__(self) -> int:
        return hash(self._whole())

    def __reduce_ex__(self, protocol: Any) -> Any:
        return self._whole().__reduce_ex__(protocol)

    def _whole(self) -> Any:
        for path in [self._path] if self._path else _DECIDING:
            self._note(path)
        return self._target

    def _note(self, path: str) -> None:
        if not path.startswith(_PLACE_OF_WORK):
            self._reads.add(path)
