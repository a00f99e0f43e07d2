"""Names of series and datasets, made from a file's name or words."""

import re


def slug(text: str) -> str:
    return re.sub(r"[\W_]+", "_", text.casefold()).strip("_")


def file_slug(file_name: str) -> str:
    """Without its endings, or the `(1)` that a browser adds to a second download."""
    return slug(re.sub(r"\s*\(\d+\)$", "", file_name.split(".")[0]))
