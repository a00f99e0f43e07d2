"""An order to work out recorded days again, checked against what the home has recorded. It loads without Dagster."""

from dataclasses import dataclass
from datetime import date

from cf_resources.errors import HomeError, SettingsError
from cf_resources.storage.store import Store


@dataclass(frozen=True)
class Restatement:
    first: date
    last: date
    reason: str
    # The day that the run stands on, and the last day that any record had before it.
    as_of: date | None
    record_end: date


def checked_restatement(
    store: Store, first: date, last: date | None, reason: str, as_of: date | None = None
) -> Restatement:
    """With no `last` it goes to the record's end. With no `as_of` it takes that of the home's last run."""
    if not reason.strip():
        raise SettingsError("A restatement needs a reason, which is kept with the rows that it replaces.")
    if last and last < first:
        raise SettingsError(f"The days to restate start on {first}, after they end on {last}. Swap the two dates.")
    days = {day for name in daily_records(store) for day in store.read_record(name)["date"].unique().to_pylist()}
    if not days:
        raise HomeError(f"{store.folder.parent} has no recorded day to restate. Check --home, or run `cashflow run`.")
    end = max(days)
    if not any(first <= day <= (last or end) for day in days):
        wanted = f"from {first} to {last}" if last else f"from {first} on"
        raise SettingsError(f"No day {wanted} is recorded. The record has the trading days from {min(days)} to {end}.")
    last, as_of = min(last or end, end), as_of or store.read("sample_rules")["as_of"][0].as_py()
    if as_of and as_of < last:
        raise SettingsError(
            f"The days up to {last} cannot be restated as of {as_of}, which hides the later ones. "
            f"Give --as-of {end}, or end the range by {as_of}."
        )
    return Restatement(first, last, reason.strip(), as_of, end)


def daily_records(store: Store) -> list[str]:
    """The stored tables that hold what was said on each day, unlike the logs, which are never restated."""
    entries = store.entries.items()
    return [
        name for name, e in entries if e.rows and e.spec.append_only and {"date", "origin"} <= {*e.spec.column_names}
    ]
