"""What holds for the lines of every list."""

import pandas as pd

from cf_resources.errors import InputError
from cf_resources.readers.lists.layout import ListFile
from cf_resources.tables.baskets import LIMITS, LINES
from cf_resources.tables.schema import to_frame

_SIZES = ["quantity", "weight", "market_value"]
_LONGEST = {"ticker": 60, "name": 200, "group_name": 100}
_WEIGHTS_SLACK = 0.03  # a fund rounds each of thousands of weights to a hundredth of a percent


def checked_lines(file: ListFile, lines: pd.DataFrame) -> pd.DataFrame:
    """The lines with every column, in the file's order."""
    if lines.empty:
        raise InputError(f"{file.document.path} lists no holdings. Add them, or export it again.")
    absent = dict.fromkeys(set(LINES.column_names) - set(lines.columns))
    lines = lines.assign(**absent).assign(row=lines.index).sort_index()
    lines = to_frame(LINES.conform(lines)).set_axis(lines.index)

    def refuse(faulty: pd.Series, column: str, problem: str) -> None:
        if faulty.any():
            row = faulty.idxmax()
            raise file.refusal(row, problem.format(lines.at[row, column]))

    for column, (least, most) in LIMITS.items():
        shown = f"the {column.replace('_', ' ')} {{:{',.0%' if column == 'weight' else ',g'}}}"
        refuse((lines[column] < least) | (lines[column] > most), column, f"{shown} is absurd. Correct it")
    lines["weight"] = lines.weight.round(15)  # or 5.884039% is 0.05884038999999999
    for column, most in _LONGEST.items():
        lines[column] = lines[column].astype("str").str.replace(r"[\s\x00-\x1f\x7f]+", " ", regex=True).str.strip()
        refuse(lines[column].str.len() > most, column, f"{{!r:.40}} is over {most} characters long. Shorten it")
    refuse(lines.end_date < lines.start_date, "end_date", "it ends on {:%Y-%m-%d}, before it starts. Correct the dates")
    if (sizes := lines[_SIZES].stack().dropna()).size and not sizes.any():
        raise InputError(f"{file.document.path} holds nothing: every line is zero. Correct it, or export it again.")
    # Tech and tech are one group, under its first spelling.
    groups = lines.group_name.mask(lines.group_name.isin(["", "-", "--"]))
    plain = groups.str.normalize("NFKC").str.casefold().str.rstrip(".")
    return lines.assign(group_name=groups.groupby(plain).transform("first").astype("str"))


def notes_on_weights(lines: pd.DataFrame) -> list[str]:
    """A download that was cut off shows in its weights."""
    is_one_membership = lines.start_date.isna().all() and lines.end_date.isna().all()
    total = lines.weight.sum(min_count=1)
    if is_one_membership and abs(total - 1) > _WEIGHTS_SLACK:
        return [f"the weights add up to {total:.1%}. Check that the list is whole"]
    return []
