"""Index points against what the same holdings paid, S&P's published dividends, and the futures' quotes.

    python -m benchmarks.index_points DATA

DATA holds sp500/, suspensions/, prices/, baskets/, public/ie_data.xls and yardsticks/.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.outlook import PRICED
from benchmarks.realtime import run
from cf_models.baskets.bands import totals
from cf_models.outlook.splits import split_factors
from tests.holding_cases import Tables

ASSETS = "*index_points"
# Each fund's file by its date, with the S&P 500's close.
FUNDS = {
    "2023-04-06": ("IVV_holdings_2023-04-06.csv", 4105.02),
    "2024-03-19": ("holdings-daily-us-en-spy.xlsx", 5178.51),
    "2024-12-06": ("IVV_holdings_2024-12-06.csv", 6090.27),
}
PUBLISHED_2025 = {"2025Q1": 19.373, "2025Q2": 19.485, "2025Q3": 19.808}
# The share counts begin in late 2015.
FIRST_DAY = "2015-12-31"
BAND = ["expected", "p05", "p95"]


class Sample:
    def __init__(self, home: Path, data: Path) -> None:
        self.tables, self.data = Tables.of_home(home), data
        self.last_day = self.tables.read("payments_ahead").date.max()
        self.chances, self.splits = self.tables.learned(self.last_day), self.tables.read("splits")
        self.counts = self.tables.read("share_counts").sort_values("date")
        self.twelve_months, self.published = published_dividends(data / "public" / "ie_data.xls")
        years = range(pd.Timestamp(FIRST_DAY).year, self.last_day.year + 1)
        self.paid = pd.concat(map(self._paid_in, years))

    def on(self, day: pd.Timestamp | str) -> Tables:
        return self.tables.on(day, self.chances)

    def fund(self, listed: str, day: pd.Timestamp | str) -> Tables:
        file, level = FUNDS[listed]
        return self.on(day).holding_file(self.data / "baskets" / file, level)

    def by_market_value(self, day: pd.Timestamp) -> Tables:
        """Every share of each firm, whether or not it pays yet. Only ratios of its points mean anything."""
        shares = self.counts[self.counts.used_from <= day].groupby("security_id").base_shares.last()
        quantities = shares * self.factors(day, shares.index)
        return self.on(day).holding([{"ticker": t, "quantity": q, "price": 1.0} for t, q in quantities.items()], day, 1)

    def factors(self, day: pd.Timestamp, securities: pd.Index | pd.Series) -> np.ndarray:
        return split_factors(day, self.splits).reindex(securities, fill_value=1).to_numpy()

    def _paid_in(self, year: int) -> pd.DataFrame:
        """For a share held since before any split."""
        day = min(pd.Timestamp(year, 12, 31), self.last_day)
        everything = [{"ticker": each} for each in self.tables.read("payment_bases").security_id.unique()]
        rows = self.on(day).holding(everything, day).read("security_payments")
        rows = rows[rows.status.isin(["paid", "gone_ex"]) & (rows.ex_date.dt.year == year)]
        return rows.assign(amount=rows.amount * self.factors(day, rows.security_id))

    def paid_to(self, basket: Tables) -> pd.DataFrame:
        """Every payment up to the last day, with its points for the basket's holdings."""
        index = basket.read("index_divisors").iloc[0]
        quantities = basket.read("basket_holdings").groupby("security_id").quantity.sum()
        weights = quantities / self.factors(index.date, quantities.index) / index.divisor
        return self.paid.assign(points=self.paid.amount * self.paid.security_id.map(weights).fillna(0))


def published_dividends(workbook: Path) -> tuple[pd.Series, pd.Series]:
    """S&P's twelve-month sums at quarter ends, and the quarters since 2022 that follow from them and from 2025's."""
    months = pd.read_excel(workbook, "Data", header=7, engine="calamine").iloc[:, [0, 2]].dropna().astype(float)
    names = [f"{int(each)}-{round(each % 1 * 100):02}" for each in months.Date]
    sums = months.D.set_axis(pd.PeriodIndex(names, freq="M")).loc[lambda rows: rows.index.month % 3 == 0].asfreq("Q")
    quarters = {pd.Period(name): value for name, value in PUBLISHED_2025.items()}
    for each in pd.period_range("2022Q1", "2024Q4", freq="Q")[::-1]:
        quarters[each] = sums[each + 3] - sum(quarters[each + later] for later in (1, 2, 3))
    return sums, pd.Series(quarters).sort_index()


def which_payments_count(sample: Sample) -> pd.DataFrame:
    """Our points over S&P's. The firms that we lack pay steadily, so the right rule gives a steady ratio."""
    paid = sample.paid_to(sample.fund("2024-12-06", sample.last_day))
    kinds = paid.pivot_table("points", paid.ex_date.dt.to_period("Q"), "kind", "sum", fill_value=0)
    rules = kinds[["regular", "extra", "special"]].cumsum(axis=1).add_prefix("up to ")
    ratios = rules.div(sample.published, axis=0).dropna().rename(index=str)
    return pd.concat([ratios, ratios.diff().abs().mean().to_frame("mean step").T])


def paid_in_2025(sample: Sample) -> pd.DataFrame:
    found = {listed: sample.fund(listed, sample.last_day).read("index_points") for listed in FUNDS}
    rows = pd.concat(found).droplevel(1).query("period in @PUBLISHED_2025")
    rows = rows.assign(published=rows.period.map(PUBLISHED_2025))
    gaps = {f"{name}_gap": rows[name] / rows.published - 1 for name in ("paid", "scaled")}
    return rows[["period", "covered_share", "unknown_share", "paid", "scaled", "published"]].assign(**gaps)


def scored(sample: Sample, basket: Tables, table: str = "index_points") -> pd.DataFrame:
    """The periods that were open on the basket's day and have ended, with what `came`, and the rival's forecast."""
    rows, paid = basket.read(table), sample.paid_to(basket).query("kind != 'special'")
    day = rows.date.max()
    rows = rows[(rows.last_day > day) & (rows.last_day <= sample.last_day)]
    # The rival has each payment of the last twelve months again, on its anniversaries.
    known = paid[paid.ex_date <= day]
    latest = known[known.ex_date > day - pd.DateOffset(years=1)]
    again = pd.concat([known, *(latest.assign(ex_date=latest.ex_date + pd.DateOffset(years=n)) for n in (1, 2, 3))])
    is_year = rows.period.str.len() == 4
    return rows.assign(
        came=totals(paid.ex_date, paid.points, rows),
        last_year=totals(again.ex_date, again.points, rows),
        trailing=latest.points.sum(),
        unit=np.where(is_year, "year", "quarter"),
        months=(rows.last_day - day).dt.days / 30.44,
    )


def from_fund(sample: Sample, listed: str) -> pd.DataFrame:
    rows = scored(sample, sample.fund(listed, listed)).sort_values(["unit", "period"])
    published = pd.concat([sample.published, sample.published.groupby(sample.published.index.year).sum()])
    rows = rows.assign(published=rows.period.map(published.rename(index=str)))
    errors = {
        "error": rows.expected / rows.came - 1,
        "rival": rows.last_year / rows.came - 1,
        "in_band": rows.came.between(rows.p05, rows.p95),
        "to_published": rows.expected / rows.published - 1,
        "scaled_to_published": rows.scaled / rows.published - 1,
        "published_rival": rows.period.map(lambda name: _last_published(sample, name, listed)) / rows.published - 1,
    }
    return rows[["period", *BAND, "came", "published"]].assign(**errors)


def _last_published(sample: Sample, period: str, day: str) -> float:
    """S&P's latest figure for the same quarter, or for twelve months."""
    known = sample.published[: pd.Period(day, "Q") - 1].iloc[-4:]
    return known.sum() if len(period) == 4 else known[known.index.quarter == pd.Period(period).quarter].item()


def beside_futures(sample: Sample) -> Iterator[pd.DataFrame]:
    quotes = pd.read_csv(sample.data / "yardsticks" / "dividend_futures_quotes.csv")
    for day, quoted in quotes[pd.to_datetime(quotes.quote_date) <= sample.last_day].groupby("quote_date"):
        basket = sample.fund(max(listed for listed in FUNDS if listed <= day), day)
        rows = quoted.merge(basket.read("futures_points"), left_on="contract_quarter", right_on="period")
        paid = sample.paid_to(basket).query("kind != 'special'")
        came = np.where(rows.last_day <= sample.last_day, totals(paid.ex_date, paid.points, rows), np.nan)
        gaps = {f"{name}_gap": rows[name] / rows.price - 1 for name in ("expected", "scaled")}
        yield rows[["quote_date", "period", "price", *BAND, "scaled"]].assign(came=came, **gaps)


def rolling(sample: Sample) -> pd.DataFrame:
    """From each quarter's end. `published` is S&P's year, in the ratio of our last twelve months to S&P's."""
    found = []
    for day in pd.date_range(FIRST_DAY, sample.last_day, freq="QE"):
        basket = sample.by_market_value(day)
        rows, futures = scored(sample, basket), scored(sample, basket, "futures_points").query("unit == 'quarter'")
        years = rows[rows.unit == "year"]
        growth = sample.twelve_months[years.last_day.dt.to_period("Q")] / sample.twelve_months[day.to_period("Q")]
        published = years.assign(unit="year, S&P's", came=years.trailing * growth.to_numpy())
        found += [rows, futures.assign(unit="futures' quarter"), published]
    return pd.concat(found, ignore_index=True)


def scores(rows: pd.DataFrame) -> pd.Series:
    below, above = (rows.came < rows.p05).mean(), (rows.came > rows.p95).mean()
    errors = {name: (rows[name] / rows.came - 1).abs().mean() for name in ("expected", "last_year")}
    band = {"in": 1 - below - above, "below": below, "above": above}
    half_width = ((rows.p95 - rows.p05) / rows.expected).mean() / 2
    bias = (rows.expected / rows.came - 1).mean()
    return pd.Series({"n": len(rows), **errors, "bias": bias, "half_width": half_width, **band})


def by_horizon(rows: pd.DataFrame) -> pd.DataFrame:
    ends_within = pd.cut(rows.months.round(), [0, 3, 12, 24, 36]).rename("months to its end")
    return rows.groupby(["unit", ends_within], observed=True).apply(scores)


def gap_to_a_run_as_of(sample: Sample, home: Path, listed: str) -> float:
    """The other forecasts all come from one home. This is their largest gap to a home that never saw later rows."""
    file, level = FUNDS[listed]
    blind = Tables.of_home(home).holding_file(sample.data / "baskets" / file, level).read("index_points")
    columns = [*BAND, "scaled"]
    return float((sample.fund(listed, listed).read("index_points")[columns] / blind[columns] - 1).abs().max(axis=None))


def report(sample: Sample) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "What was paid in 2025", paid_in_2025(sample)
    yield "Which payments S&P counts", which_payments_count(sample)
    for listed in FUNDS:
        yield f"Forecast on {listed}", from_fund(sample, listed)
    yield "Beside the futures", pd.concat(beside_futures(sample))
    rows = rolling(sample)
    yield "From each quarter's end, by market value", by_horizon(rows)
    yield (
        "Years, by the year forecast",
        rows[rows.unit.str.startswith("year")].groupby(["unit", "period"]).apply(scores),
    )


def main(data: Path) -> None:
    folders, listed = [data / name for name in PRICED], min(FUNDS)
    with tempfile.TemporaryDirectory() as scratch:
        sample = Sample(run(Path(scratch, "whole"), folders, assets=ASSETS), data)
        for title, rows in report(sample):
            print(f"\n{title}\n{rows.round(4).to_string()}")
        blind = run(Path(scratch, "blind"), folders, pd.Timestamp(listed).date(), assets=ASSETS)
        print(f"\nLargest gap to a run as of {listed}: {gap_to_a_run_as_of(sample, blind, listed):.2%}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
