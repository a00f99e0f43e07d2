"""The baskets of a home: a file each in `baskets/`, and in a demo home the demo's own."""

from dataclasses import dataclass, replace
from pathlib import Path

from cf_resources.baskets.kept_files import file_for, named_files, problem_of_name
from cf_resources.baskets.list_file import Basket, read_list_file, write_list_file
from cf_resources.errors import HomeError
from cf_resources.storage.files import remove, write_atomically
from cf_resources.storage.home import Home

__all__ = [
    "DEMO_FILE",
    "DEMO_NAME",
    "Basket",
    "BrokenBasket",
    "basket_names",
    "keep_basket",
    "kept_baskets",
    "remove_basket",
]

DEMO_NAME = "demo"
# It lies among the demo's files, which are made again at will. Hidden, it is not read as data.
DEMO_FILE = ".basket.json"
_NO_DEMO_FILE = "demo.removed"


@dataclass(frozen=True)
class BrokenBasket:
    name: str
    problem: str


def basket_names(home: Home, is_demo: bool) -> list[str]:
    return list(_files(home, is_demo))


def kept_baskets(home: Home, is_demo: bool = False) -> list[Basket | BrokenBasket]:
    files = _files(home, is_demo)
    return [_loaded(home, name, file, list(files)) for name, file in files.items()]


def keep_basket(home: Home, basket: Basket) -> None:
    write_list_file(file_for(home.baskets, basket.name), basket)


def remove_basket(home: Home, name: str, is_demo: bool) -> None:
    if name not in (files := _files(home, is_demo)):
        kept = f"It has {', '.join(files)}" if files else "It has none: check --home"
        raise HomeError(f"{home.root} has no basket called {name!r}. {kept}.")
    if is_demo and name.casefold() == DEMO_NAME:
        write_atomically(home.baskets / _NO_DEMO_FILE, "Delete this file, and the demo's basket returns.\n")
    if files[name].parent == home.baskets:
        remove(files[name])


def _files(home: Home, is_demo: bool) -> dict[str, Path]:
    files = named_files(home.baskets)
    is_replaced = DEMO_NAME in map(str.casefold, files) or (home.baskets / _NO_DEMO_FILE).exists()
    if is_demo and not is_replaced and (home.demo / DEMO_FILE).exists():
        files[DEMO_NAME] = home.demo / DEMO_FILE
    return dict(sorted(files.items()))


def _loaded(home: Home, name: str, file: Path, names: list[str]) -> Basket | BrokenBasket:
    if problem := problem_of_name(name, names):
        return BrokenBasket(name, problem)
    try:
        return replace(read_list_file(file, name), is_simulated=file.parent == home.demo)
    except HomeError as error:
        return BrokenBasket(name, f"Its file in {file.parent.name}/ {error}.")
