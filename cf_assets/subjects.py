"""Finds the subjects' modules, so that a new folder in groups/ needs no registering."""

import importlib
import pkgutil
from pathlib import Path
from types import ModuleType
from typing import Literal

from cf_resources.bundled import modules_of
from cf_resources.storage.catalog import Filing

# Where the catalog files each table that some asset builds.
SUBJECTS: dict[str, Filing] = {}


def subject_modules(role: Literal["assets", "checks", "report", "tables"]) -> list[ModuleType]:
    """Each subject's module of this name or, where that is a folder, the modules in it."""
    found: list[ModuleType] = []
    for subject in sorted(Path(__file__).with_name("groups").iterdir()):
        name = f"cf_assets.groups.{subject.name}.{role}"
        if any(pkgutil.iter_modules([str(subject / role)])):
            found += modules_of(name)
        elif (subject / f"{role}.py").exists():
            found.append(importlib.import_module(name))
    return found
