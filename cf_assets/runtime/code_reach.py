"""The files and libraries that a module can reach, found by parsing its imports and running none."""

import ast
import re
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from cf_resources.bundled import DATA_SUFFIXES, PACKAGES, digest, source_files
from cf_resources.libraries import library_versions
from cf_resources.moved import MOVED

_ROOT = Path(__file__).resolve().parents[2]
_DEFINITION = re.compile(rb"\n(?:def |class |@)")
_LOADED_WHOLE = re.compile(rb'modules_of\("([\w.]+)"\)')


def reached_digest(files: Iterable[Path]) -> str:
    """Of the reached files, and the versions of Python and of their libraries. It holds no path."""
    followed = _followed(files)
    versions = library_versions({library for file in followed for library in _imports(file)[1]})
    return digest([*sorted(map(_file_digest, reached_files(followed))), *versions])


def reached_files(files: Iterable[Path]) -> set[Path]:
    """The files, all of the project's that they import, lazily or through one another, and what goes with each."""
    return {each for file in _followed(files) for each in (file, *_package_files(file.parent))}


def _followed(files: Iterable[Path]) -> set[Path]:
    reached = set(found := set(files))
    while found := set().union(*(_imports(file)[0] for file in found)) - reached:
        reached |= found
    return reached


@cache
def _package_files(folder: Path) -> tuple[Path, ...]:
    """Its data, and each `__init__` on the way to it. Those are not followed, or one module would reach them all."""
    if "__init__.py" not in _names_in(folder):
        return ()
    data = (folder / name for name in _names_in(folder) if name.endswith(DATA_SUFFIXES) and name[0] != ".")
    return folder / "__init__.py", *data, *(file for file in _package_files(folder.parent) if file.suffix == ".py")


@cache
def _imports(file: Path) -> tuple[frozenset[Path], frozenset[str]]:
    """The modules and the libraries that a file names."""
    source, libraries = file.read_bytes(), set()
    modules = {each for name in _LOADED_WHOLE.findall(source) for each in source_files(name.decode()) if each.exists()}
    for level, module, member in _imported(_parsed_to_last_import(source, file)):
        folder, top = file.parents[level - 1] if level else _ROOT, module.partition(".")[0]
        if level or top in PACKAGES:
            modules.update((member and _module(folder, f"{module}.{member}")) or _module(folder, module))
        elif top not in sys.stdlib_module_names:
            libraries.add(top)
    return frozenset(modules), frozenset(libraries)


def _parsed_to_last_import(source: bytes, file: Path) -> ast.Module:
    """Every process pays for this as it starts, and most of a file lies below its imports."""
    end = _DEFINITION.search(source, max(source.rfind(b"import"), 0))
    try:
        return ast.parse(source[: end and end.start()])
    except SyntaxError:  # the cut fell inside a string
        return ast.parse(source, file)


def _imported(node: ast.AST) -> Iterator[tuple[int, str, str]]:
    """Each import's leading dots, module and member. An import is a statement, so no expression is searched."""
    if isinstance(node, ast.Import):
        yield from ((0, alias.name, "") for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield from ((node.level, node.module or "", alias.name) for alias in node.names)
    is_for_types = isinstance(node, ast.If) and "TYPE_CHECKING" in (vars(node.test).get(k) for k in ("id", "attr"))
    for block in ("orelse",) if is_for_types else ("body", "orelse", "handlers", "finalbody", "cases"):
        for child in getattr(node, block, ()):
            yield from _imported(child)


@cache
def _module(folder: Path, name: str) -> list[Path]:
    path = folder.joinpath(*name.split("."))
    if f"{path.name}.py" in _names_in(path.parent):
        return [path.with_suffix(".py")]
    is_package = path.name in _names_in(path.parent) and "__init__.py" in _names_in(path)
    moved = [file for successor in MOVED.get(name, ()) if successor != name for file in _module(_ROOT, successor)]
    return [path / "__init__.py", *moved] if is_package else moved


@cache
def _names_in(folder: Path) -> frozenset[str]:
    """Where case is ignored, asking for a file would take the class `Priors` for the module `priors`."""
    return frozenset(file.name for file in folder.iterdir()) if folder.is_dir() else frozenset()


@cache
def _file_digest(file: Path) -> str:
    return digest([file.name, file.read_bytes()])
