"""Files and modules that ship with the package, in a wheel or in a checkout."""

import hashlib
import importlib
import pkgutil
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from types import ModuleType

from cf_resources.moved import MOVED

PACKAGES = ("cf_assets", "cf_resources", "cf_models")
# Of the files that ship beside the code.
DATA_SUFFIXES = (".sql", ".toml", ".json", ".csv", ".html", ".css", ".js")
_HERE = Path(__file__).resolve().parent


def bundled(name: str) -> Path:
    """The path of `sql` or `dagster.yaml`: inside the package in a wheel, beside it in a checkout."""
    packed = _HERE / "_bundled" / name
    return packed if packed.exists() else _HERE.parent / name


def package_version() -> str:
    return version("cashflow")


def modules_of(package: str) -> list[ModuleType]:
    """Every module directly in a package, so that adding a file is all it takes to register one."""
    found = pkgutil.iter_modules(importlib.import_module(package).__path__)
    return [importlib.import_module(f"{package}.{name}") for name in sorted(m.name for m in found)]


def digest(parts: Iterable[str | bytes]) -> str:
    total = hashlib.sha256()
    for part in parts:
        total.update(hashlib.sha256(part.encode() if isinstance(part, str) else part).digest())
    return total.hexdigest()[:16]


@cache
def code_digest(*packages: str) -> str:
    """A checksum of the Python source of dotted packages or modules, without importing them."""
    return digest(file.read_bytes() for package in packages for file in source_files(package))


def source_files(name: str) -> list[Path]:
    base = _HERE.parent.joinpath(*name.split("."))
    if files := sorted(base.rglob("*.py")):
        return files
    if name in MOVED and not base.with_suffix(".py").exists():
        return [file for successor in MOVED[name] for file in source_files(successor)]
    return [base.with_suffix(".py")]


def whole_code_digest() -> str:
    return code_digest(*PACKAGES)
