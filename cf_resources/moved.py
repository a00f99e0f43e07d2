"""Keeps the import paths of every release working. When a module moves, add a line to moved.toml."""

import importlib
import sys
import tomllib
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

MOVED: dict[str, list[str]] = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:  # an upgraded checkout may keep a folder with only __pycache__
            spec = ModuleSpec(name, None, is_package=not MOVED[name])
        spec.loader = _Loader(spec.loader)
        return spec


class _Loader(Loader):
    """`folder` loads the package that now has the old module's name, if there is one."""

    def __init__(self, folder: Loader | None) -> None:
        self._folder = folder

    def exec_module(self, module: ModuleType) -> None:
        successors = MOVED[module.__name__]
        if self._folder is None and len(successors) == 1:
            # The very same module, so that its state and any patch to it are shared.
            sys.modules[module.__name__] = importlib.import_module(successors[0])
            return
        if self._folder is not None:
            self._folder.exec_module(module)
        vars(module)["__getattr__"] = lambda name: _look_up(module, name)


def _look_up(old: ModuleType, name: str) -> Any:
    """Imports the successors only when asked, so that a folder costs nothing to those who want one of its files."""
    is_submodule = "__path__" in vars(old) and name.isidentifier() and find_spec(f"{old.__name__}.{name}")
    if not is_submodule and (name == "__all__" or not name.startswith("__")):
        successors = map(importlib.import_module, reversed(MOVED[old.__name__]))
        names = {key: value for module in successors for key, value in vars(module).items()}
        names["__all__"] = [key for key in names if not key.startswith("_")]
        if name in names:
            return names[name]
    raise AttributeError(f"module {old.__name__!r} has no attribute {name!r}")


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
