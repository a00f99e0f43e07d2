"""A folder of a home with one JSON file for each name, as baskets and what-ifs are kept."""

from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from cf_resources.baskets.names import composed, fault_of_name
from cf_resources.errors import HomeError
from cf_resources.storage.files import write_atomically

Contents = TypeVar("Contents", bound=BaseModel)

FORMAT = 1


def named_files(folder: Path) -> dict[str, Path]:
    # A file's name need not be valid text, and a table's must be.
    files = {composed(file.stem.encode(errors="replace").decode()): file for file in folder.glob("[!.]*.json")}
    return dict(sorted(files.items()))


def file_for(folder: Path, name: str) -> Path:
    return named_files(folder).get(name, folder / f"{name}.json")


def problem_of_name(name: str, names: list[str]) -> str | None:
    """For a file that was put there by hand. Of two names that differ only by case, the first stands."""
    first = next(other for other in names if other.casefold() == name.casefold())
    fault = fault_of_name(name) or (f"it differs only by case from {first}" if name != first else None)
    return fault and f"Its name is not allowed: {fault}."


def write_contents(file: Path, contents: BaseModel) -> None:
    write_atomically(file, contents.model_dump_json(exclude_none=True, indent=1))


def read_contents(file: Path, model: type[Contents]) -> Contents:
    """Raises HomeError with what is wrong with the file, as the end of a sentence."""
    try:
        return model.model_validate_json(file.read_bytes())
    except OSError as error:
        raise HomeError(f"cannot be opened ({error.strerror})") from None
    except ValidationError as error:
        first = error.errors()[0]
        number = next((each["input"] for each in error.errors() if each["loc"] == ("format",)), None)
        if isinstance(number, int) and number > FORMAT:
            raise HomeError(f"has format {number}, which needs a newer cashflow") from None
        place = f"{'.'.join(map(str, first['loc']))[:60]}: " if first["loc"] else ""
        raise HomeError(f"is damaged ({place}{first['msg']})") from None
