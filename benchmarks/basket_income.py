"""The income of random portfolios, forecast at past quarter ends, against what the source's rows then paid.

    python -m benchmarks.basket_income DATA

DATA holds sp500/, suspensions/, prices/ and wide/.
"""

import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from benchmarks.realtime import run
from cf_assets.cli import main
from cf_models.baskets import bands
from cf_models.baskets.extras import extras_ahead
from cf_models.baskets.payments import security_payments
from cf_models.outlook.firms import payments_ahead
from cf_models.outlook.panel import day_numbers
from cf_models.outlook.splits import split_factors
from cf_resources.bundled import bundled
from cf_resources.calendar import trading_days
from cf_resources.index import build_index
from cf_resources.inputs import find_files, read_inputs
from cf_resources.settings import ReadingSettings
from cf_resources.storage.home import Home
from cf_resources.storage.sql import Relation, select
from cf_resources.storage.store import Store
from cf_resources.tables.schema import to_frame
from tests.source_rows import per_share_of, source_payments, source_splits
from tests.sticky_market import learned
from tests.support import query

PORTFOLIOS, STOCKS, DOLLARS_EACH, SEED = 200, 30, 10_000, 0
FIRST_QUARTER = "2013Q4"
# The constants were chosen on the forecasts up to this day.
DESIGNED_TO = pd.Timestamp("2019-06-30")
REBUILT_ON = pd.Timestamp("2020-06-30")
FOLDERS = ("sp500", "suspensions", "prices")
YEARS = ("first year", "second year", "year after next")


def all_dividends(tables: Mapping[str, Relation]) -> pd.DataFrame:
    """held_dividends, as if a basket listed every payer."""
    text = (bundled("sql") / "baskets" / "held_dividends.sql").read_text()
    return to_frame(select(text, {**tables, "linked_lines": tables["payment_bases"]}))


class Sample:
    """A built home's tables, from which any day's payments are worked out as the product does."""

    def __init__(self, home: Path, data: Path) -> None:
        store = Store(Home(home))
        names = ("regular_dividends", "payer_states", "usable_prices", "splits", "payments_ahead")
        self.tables = {name: to_frame(store.read(name)) for name in names}
        self.last_day = self.tables["payments_ahead"].date.max()
        self.chances = learned(self.tables, self.last_day)
        inputs = {name: store.path(name) for name in ("payment_bases", "screened_payments", "inferred_specials")}
        self.dividends = all_dividends(inputs)
        self.paid, self.splits = source_payments(data / "sp500"), source_splits(data / "sp500")
        self.closes = pd.read_csv(data / "prices" / "prices.csv.gz", parse_dates=["date"])
        self.tickers = self.tables["regular_dividends"].groupby("security_id").ticker.last()

    def payments(self, day: pd.Timestamp) -> pd.DataFrame:
        splits = self.tables["splits"]
        ahead = payments_ahead(self.chances, int(day_numbers(np.array(day))), split_factors(day, splits))
        return security_payments(self.dividends, ahead, splits, day)

    def quarter_ends(self) -> list[pd.Timestamp]:
        sessions = trading_days(2013, self.last_day.year).to_series()
        ends = sessions.groupby(sessions.dt.to_period("Q")).last()[FIRST_QUARTER:]
        return list(ends[ends + pd.DateOffset(years=1) <= self.last_day])


@dataclass(frozen=True)
class Shares:
    """On one day, one share of each firm that has a price and paid in the last year. Arrays are by firm and period."""

    firms: pd.DataFrame
    payments: pd.DataFrame
    periods: pd.DataFrame
    expected: np.ndarray
    paths: np.ndarray
    came: np.ndarray


def scored_periods(day: pd.Timestamp) -> pd.DataFrame:
    """The next three years, and the next twelve calendar months."""
    ends = pd.DatetimeIndex([day + pd.DateOffset(years=years) for years in range(4)])
    years = pd.DataFrame({"period": YEARS, "first_day": ends[:-1] + pd.Timedelta(days=1), "last_day": ends[1:]})
    # The forecasts stop at the end of the year after next, short of a third twelve months.
    years.loc[2, ["first_day", "last_day"]] = pd.Timestamp(day.year + 2, 1, 1), pd.Timestamp(day.year + 2, 12, 31)
    months = bands.calendar_periods(day + pd.DateOffset(months=1), ends[1], "M")
    return pd.concat([years, months.assign(period=[f"month {n + 1:02}" for n in months.index])], ignore_index=True)


def shares_on(sample: Sample, day: pd.Timestamp) -> Shares:
    payments, periods = sample.payments(day), scored_periods(day)
    source = per_share_of(day, sample.paid, sample.splits)
    last_year = source[source.pay_date.between(day - pd.DateOffset(years=1), day, "right")].groupby("ticker").amount
    firms = sample.tickers.reset_index().assign(
        close=lambda rows: rows.ticker.map(sample.closes[sample.closes.date == day].set_index("ticker").price),
        last_year=lambda rows: rows.ticker.map(last_year.sum()),
        rate=lambda rows: rows.security_id.map(_latest_rates(sample, day)).fillna(0),
    )
    firms = firms.dropna().sort_values("ticker", ignore_index=True)
    unpaid = payments[(payments.status != "paid") & payments.security_id.isin(firms.security_id)]
    place = pd.Series(firms.index, firms.security_id)

    def by_firm(places: pd.Series, dates: pd.Series, values: pd.Series) -> np.ndarray:
        days, spans = dates.to_numpy()[:, None], (periods.first_day.to_numpy(), periods.last_day.to_numpy())
        within = pd.DataFrame(((spans[0] <= days) & (days <= spans[1])) * values.to_numpy()[:, None])
        return within.groupby(places.to_numpy()).sum().reindex(firms.index, fill_value=0).to_numpy()

    owners, is_known = unpaid.security_id.map(place), ~unpaid.status.isin(bands.FORECAST)
    paths = bands.known_paths(by_firm(owners, unpaid.pay_date, unpaid.expected_amount * is_known))
    for security, each in bands.simulated(unpaid, np.ones(len(unpaid)), periods, "pay_date"):
        paths[place[security]] += each
    came = by_firm(source.ticker.map(pd.Series(firms.index, firms.ticker)), source.pay_date, source.amount)
    return Shares(firms, payments, periods, by_firm(owners, unpaid.pay_date, unpaid.expected_amount), paths, came)


def _latest_rates(sample: Sample, day: pd.Timestamp) -> pd.Series:
    """The latest regular dividend times its frequency, or nothing from a firm known to have stopped."""
    rows, states = sample.tables["regular_dividends"], sample.tables["payer_states"]
    latest = rows[rows.known_on <= day].sort_values("due_on").groupby("security_id").last()
    event = states[states.date <= day].sort_values("date").groupby("security_id").event.last()
    factors = split_factors(day, sample.tables["splits"]).reindex(latest.index, fill_value=1)
    return latest.base_amount * latest.frequency / factors * ~event.isin(["suspension", "exit"])


def random_quantities(shares: Shares, day: pd.Timestamp, stocks: int) -> np.ndarray:
    """By portfolio and firm: equal dollars in each of some firms."""
    random, firms = np.random.default_rng([SEED, day.toordinal()]), shares.firms
    is_held = random.random((PORTFOLIOS, len(firms))).argsort(axis=1) < stocks
    return is_held * (DOLLARS_EACH / firms.close.to_numpy()).round()


def forecasts(sample: Sample, shares: Shares, day: pd.Timestamp, stocks: int) -> pd.DataFrame:
    quantities, periods = random_quantities(shares, day, stocks), shares.periods
    expected = quantities @ shares.expected
    paths = csr_array(quantities) @ shares.paths.reshape(len(shares.firms), -1)
    p05, p95 = bands.percentiles(expected, paths.reshape(PORTFOLIOS, *shares.paths.shape[1:]))
    figures = {"expected": expected, "p05": p05, "p95": p95, "came": quantities @ shares.came}
    rivals = {name: (quantities @ shares.firms[name].to_numpy()).repeat(len(periods)) for name in ("last_year", "rate")}
    rows = periods.iloc[np.tile(periods.index, PORTFOLIOS)].assign(
        **{name: each.ravel() for name, each in figures.items()}, **rivals
    )
    return rows[rows.last_day <= sample.last_day].assign(date=day, stocks=stocks, part=_part(day))


def extras(sample: Sample, shares: Shares, day: pd.Timestamp) -> pd.DataFrame:
    """For each firm with an extra forecast to be paid within a year, its specials as shares of its price."""
    year, rows = pd.DateOffset(years=1), shares.payments.query("kind != 'regular'")
    soon = rows[rows.pay_date.between(day, day + year, "right")]
    later = sample.dividends[sample.dividends.is_special & sample.dividends.pay_date.between(day, day + year, "right")]
    factors = later.security_id.map(split_factors(day, sample.tables["splits"])).astype(float).fillna(1)
    sums = {
        "expected": soon.groupby("security_id").expected_amount.sum(),
        "last_year": rows[rows.pay_date.between(day - year, day, "right")].groupby("security_id").amount.sum(),
        "came": (later.base_amount / factors).groupby(later.security_id).sum(),
    }
    firms = shares.firms[shares.firms.security_id.isin(soon.security_id[soon.status == "expected"])]
    yields = {name: firms.security_id.map(each).astype(float).fillna(0) / firms.close for name, each in sums.items()}
    return firms[["ticker"]].assign(date=day, part=_part(day), none=0.0, **yields)


def extra_errors(rows: pd.DataFrame) -> pd.Series:
    """Absolute errors, as shares of all that came."""
    misses = rows[["expected", "last_year", "none"]].sub(rows.came, axis=0).abs().sum() / rows.came.sum()
    counts = {
        "forecasts": len(rows),
        "firms": rows.ticker.nunique(),
        "said/came": rows.expected.sum() / rows.came.sum(),
    }
    return pd.concat([pd.Series(counts), misses])


def chances_of_extras(data: Path, folder: Path) -> pd.DataFrame:
    """On the wide sample, which had no part in the rules: how often an extra came within 45 days of its forecast."""
    raw = read_inputs(Home(folder / "wide"), find_files([data / "wide" / "dividends.csv.gz"]), ReadingSettings())
    specials = all_dividends(build_index(raw, marts=["inferred_specials"])).query("is_special")
    specials, frames = specials.rename(columns={"base_amount": "amount"}), []
    for day in pd.date_range("2005-06-30", "2022-06-30", freq="YE-JUN"):
        said = extras_ahead(specials[specials.known_on <= day], day, day + pd.DateOffset(years=1))
        pairs = said.reset_index().merge(specials[specials.ex_date > day], on="security_id")
        is_near = (pairs.ex_date_x - pairs.ex_date_y).dt.days.abs() <= 45
        frames.append(said.assign(came=said.index.isin(pairs["index"][is_near])))
    rows = pd.concat(frames, ignore_index=True)
    by_chance = rows.groupby(pd.cut(rows.chance, [0, 0.35, 0.55, 0.7, 0.85, 1]))
    return by_chance.agg(forecasts=("came", "size"), said=("chance", "mean"), came=("came", "mean"))


def _part(day: pd.Timestamp) -> str:
    return "to mid-2019" if day <= DESIGNED_TO else "later"


def coverage(rows: pd.DataFrame) -> pd.Series:
    """A cent is allowed for rounding."""
    below, above = (rows.came < rows.p05 - 0.01).mean(), (rows.came > rows.p95 + 0.01).mean()
    width = (rows.p95 - rows.p05).sum() / rows.expected.sum()
    return pd.Series(
        {"dates": rows.date.nunique(), "in": 1 - below - above, "below": below, "above": above, "width": width}
    )


def errors(rows: pd.DataFrame) -> pd.Series:
    """Absolute errors, as shares of what came. One huge special can make the mean."""
    misses = rows[["expected", "last_year", "rate"]].div(rows.came, axis=0) - 1
    median, mean = misses.abs().median().add_prefix("median "), misses.abs().mean().add_prefix("mean ")
    return pd.concat([coverage(rows), median, mean, pd.Series({"median bias": misses.expected.median()})])


def scores(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    both = pd.concat([rows, rows.assign(part="all")])
    many, one = both[both.stocks == STOCKS], both[(both.stocks == 1) & (both.period == YEARS[0])]
    first, months = many[many.period == YEARS[0]], many[many.period.str.startswith("month")]
    dated = first[first.part == "all"]
    return {
        "The next twelve months": first.groupby("part").apply(errors),
        "By the year of the forecast": dated.groupby(dated.date.dt.year.to_numpy()).apply(errors),
        "Around 2020": dated[dated.date.between("2019-03", "2021-04")]
        .pipe(lambda rows: rows.groupby(rows.date.to_numpy()))
        .apply(errors),
        "Later years": many[many.period.isin(YEARS[1:])].groupby(["period", "part"]).apply(errors),
        "Single months": months.groupby("part").apply(coverage),
        "By months ahead": months[months.part == "all"].groupby("period").apply(coverage),
        "One stock, the next twelve months": one.groupby("part").apply(coverage),
    }


def against_a_build(sample: Sample, data: Path, folder: Path) -> str:
    """Three of one day's portfolios, added to a new home that sees nothing after that day."""
    shares, home = shares_on(sample, REBUILT_ON), folder / "as_of"
    for number, quantities in enumerate(random_quantities(shares, REBUILT_ON, STOCKS)[:3]):
        file = folder / f"random{number}.csv"
        shares.firms.assign(quantity=quantities).query("quantity > 0")[["ticker", "quantity"]].to_csv(file, index=False)
        assert main(["basket", "add", str(file), "--name", file.stem, "--home", str(home)]) == 0
    run(home, [data / name for name in FOLDERS], REBUILT_ON.date(), assets="*basket_year")
    built, figures = query(home, "FROM basket_year ORDER BY basket"), ["expected", "p05", "p95"]
    ours = forecasts(sample, shares, REBUILT_ON, STOCKS).query("period == @YEARS[0]")[:3]
    gap = np.abs(built[figures].to_numpy() - ours[figures].to_numpy()).max()
    return f"{built[['date', *figures]].round(2)}\nThe benchmark's figures differ from those by at most ${gap:.4f}"


def measure(home: Path, data: Path, folder: Path) -> None:
    sample, frames, of_extras = Sample(home, data), [], []
    for day in sample.quarter_ends():
        shares = shares_on(sample, day)
        frames += [forecasts(sample, shares, day, stocks) for stocks in (STOCKS, 1)]
        of_extras.append(extras(sample, shares, day))
    tables = scores(pd.concat(frames, ignore_index=True))
    tables["Extras"] = pd.concat(of_extras).groupby("part").apply(extra_errors)
    tables["The chance of an extra"] = chances_of_extras(data, folder)
    for title, table in tables.items():
        print(f"\n{title}\n{table.round(3).to_string()}", flush=True)
    print(f"\nA home built with --as-of\n{against_a_build(sample, data, folder)}")


if __name__ == "__main__":
    given = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        whole = run(Path(scratch) / "whole", [given / name for name in FOLDERS], assets="*payments_ahead")
        measure(whole, given, Path(scratch))
