"""What a basket may be called. Its name is a file's name, a scope, and what `cashflow export` takes."""

import re
import unicodedata
from collections.abc import Iterable

from cf_resources.errors import SettingsError
from cf_resources.tables.industries import INDUSTRIES

_LONGEST = 48
_SCOPES = ("market", "industries", *INDUSTRIES)
_NOT_IN_A_FILE_NAME = '/\\:*?"<>|'
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def composed(name: str) -> str:
    """An accent can be typed as one character or as two, and a file system may store either."""
    return unicodedata.normalize("NFC", name)


def fault_of_name(name: str) -> str | None:
    if not name[:1].isalnum() or name.endswith((" ", ".")):
        return "it must start with a letter or a digit, and not end in a space or a full stop"
    if len(name) > _LONGEST:
        return f"it is over {_LONGEST} characters long"
    if not name.isprintable() or set(name) & set(_NOT_IN_A_FILE_NAME):
        return f"it must hold no control character, and none of {' '.join(_NOT_IN_A_FILE_NAME)}"
    if _DEVICES.fullmatch(name):
        return "Windows allows no file of that name"
    if name.casefold() in _SCOPES:
        return "the market and its five industries are scopes already"
    return None


def require_free_name(name: str, baskets: Iterable[str], tables: Iterable[str] = (), what: str = "basket") -> None:
    """The very name of one of the `baskets` is free, since adding it again replaces it."""
    fault = fault_of_name(name)
    if name.casefold() in map(str.casefold, tables):
        fault = "a table has that name, and `cashflow export` takes either"
    if twin := next((other for other in baskets if other != name and other.casefold() == name.casefold()), None):
        fault = f"it differs only by case from the {what} {twin!r}, whose own spelling would replace it"
    if fault:
        raise SettingsError(f"A {what} cannot be called {name[: 2 * _LONGEST]!r}: {fault}. Give another --name.")
