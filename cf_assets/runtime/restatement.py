"""An order to work out recorded days again, checked against what the home has recorded. It loads without Dagster."""

from collections.abc import Collection, Mapping, Sequence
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
    # The days in the range on which a basket has an outlook. The firms' parts are kept for few days unless asked for.
    basket_days: tuple[date, ...] = ()


def checked_restatement(
    store: Store, first: date, last: date | None, reason: str, as_of: date | None = None
) -> Restatement:
    """With no `last` it goes to the record's end. With no `as_of` it takes that of the home's last run."""
    if not reason.strip():
        raise SettingsError("A restatement needs a reason, which is kept with the rows that it replaces.")
    if last and last < first:
        raise SettingsError(f"The days to restate start on {first}, after they end on {last}. Swap the two dates.")
    days = _recorded_days(store)
    if not days:
        raise HomeError(f"{store.folder.parent} has no recorded day to restate. Check --home, or run `cashflow run`.")
    end = max(days)
    if not any(first <= day <= (last or end) for day in days):
        wanted = f"from {first} to {last}" if last else f"from {first} on"
        raise SettingsError(f"No day {wanted} is recorded. The record has the trading days from {min(days)} to {end}.")
    last, as_of = min(last or end, end), as_of or last_as_of(store)
    if as_of and as_of < last:
        raise SettingsError(
            f"The days up to {last} cannot be restated as of {as_of}, which hides the later ones. "
            f"Give --as-of {end}, or end the range by {as_of}."
        )
    of_baskets = _recorded_days(store, [name for name in daily_records(store) if name == "basket_outlook_record"])
    basket_days = tuple(sorted(day for day in of_baskets if first <= day <= last))
    return Restatement(first, last, reason.strip(), as_of, end, basket_days)


def backfill_day(store: Store, last: date) -> date | None:
    """The day that a backfill stands on: its last, unless the records go further, which it must not hide."""
    end = max(_recorded_days(store), default=date.min)
    if last > end:
        return last
    as_of = last_as_of(store)
    return as_of and max(as_of, end)


def last_as_of(store: Store) -> date | None:
    return store.read("sample_rules")["as_of"][0].as_py() if "sample_rules" in store.entries else None


def _recorded_days(store: Store, records: Sequence[str] | None = None) -> set[date]:
    records = daily_records(store) if records is None else records
    return {day for name in records for day in store.read_record(name)["date"].unique().to_pylist()}


def require_every_record(store: Store, known: Collection[str], planned: Mapping[str, Sequence[str]]) -> None:
    """Records rest on one another and on the files, so a restatement of a part would not add up.

    `known` are the tables that some asset builds, and `planned` those of this run, with their inputs.
    """
    needed = [name for name in (*daily_records(store), "headline") if name in store.entries and name in known]
    for name in needed:
        if name not in planned:
            raise SettingsError(
                f"Nothing was restated: this run leaves out {name}. A restatement needs every record and all that "
                "lies upstream of it, so launch the whole job."
            )
        needed += [table for table in planned[name] if table not in needed]


def daily_records(store: Store) -> list[str]:
    """The stored tables that hold what was said on each day, unlike the logs, which are never restated."""
    entries = store.entries.items()
    return [
        name for name, e in entries if e.rows and e.spec.append_only and {"date", "origin"} <= {*e.spec.column_names}
    ]
