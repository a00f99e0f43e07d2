"""The source files whose code a module can reach, found without importing them."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from cf_resources.bundled import digest, source_files

_NAME = r"cf_(?:assets|resources|models)(?:\.\w+)*"
_FROM_IMPORT = re.compile(rf"from ({_NAME}) import (\([^)]*\)|.*)")
_LOADED_WHOLE = re.compile(rf'(?:import |modules_of\(")({_NAME})')
# It decides when rows are built, and not what they are.
_RUNTIME = Path(__file__).resolve().parent


def reached_digest(files: Iterable[Path]) -> str:
    """The same wherever the package is installed."""
    return digest(sorted(map(_file_digest, reached_files(files))))


def reached_files(files: Iterable[Path]) -> set[Path]:
    """The files, and all of the project's that they import, lazily or through one another."""
    reached = set(files)
    waiting = list(reached)
    while waiting:
        found = _named_in(waiting.pop()) - reached
        reached |= found
        waiting += found
    return reached


@cache
def _file_digest(file: Path) -> str:
    return digest([file.read_bytes()])


@cache
def _named_in(file: Path) -> frozenset[Path]:
    return frozenset(found for found in _candidates(file.read_text(encoding="utf-8")) if found.parent != _RUNTIME)


def _candidates(source: str) -> Iterator[Path]:
    for module, names in _FROM_IMPORT.findall(source):
        for name in (module, *(f"{module}.{member}" for member in re.findall(r"\w+", names))):
            yield from _module_file(name)
    for name in _LOADED_WHOLE.findall(source):
        yield from _existing(name)


@cache
def _existing(name: str) -> list[Path]:
    return [file for file in source_files(name) if file.is_file()]


def _module_file(name: str) -> list[Path]:
    """Of a package, only what its `__init__` takes in."""
    own = _existing(f"{name}.__init__")
    return own or _existing(name)
