"""The installed versions of Python and of libraries, read without importing any."""

import platform
import re
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from importlib.util import find_spec

# The distributions behind an import, where they are not just the one of the same name.
_DISTRIBUTIONS = {"numba": ("numba", "llvmlite"), "yaml": ("pyyaml",)}
_packages_distributions = cache(metadata.packages_distributions)


def library_versions(libraries: Iterable[str]) -> list[str]:
    """Python's first. A library goes by the name that imports it or installs it, and one that is absent is left out."""
    names = {name for library in libraries for name in _DISTRIBUTIONS.get(library, (library,))}
    return [f"python {platform.python_version()}", *(line for name in sorted(names) for line in _versions(name))]


def declared_libraries() -> list[str]:
    """Those that cashflow requires, its extras aside."""
    return [re.split(r"[^\w.-]", line)[0] for line in metadata.requires("cashflow") or () if "extra ==" not in line]


@cache
def _versions(name: str) -> list[str]:
    try:
        return [f"{name} {metadata.version(name)}"]
    except metadata.PackageNotFoundError:
        # Such as sklearn, which scikit-learn installs. This search reads every installed library's list of files.
        owners = _packages_distributions().get(name, ()) if name.isidentifier() and _is_importable(name) else ()
        return [f"{owner} {metadata.version(owner)}" for owner in sorted(set(owners))]


def _is_importable(name: str) -> bool:
    try:
        return find_spec(name) is not None
    except ValueError:  # a module that was made in memory, as `__main__` may be
        return False
