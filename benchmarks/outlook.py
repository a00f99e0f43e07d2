"""The outlook against the S&P 500's published dividends, its own firms, S&P's raises and cuts, and its own past.

    python -m benchmarks.outlook DATA

DATA holds sp500/, suspensions/, prices/, public/Data2024.xlsx and yardsticks/.
"""

import sys
import tempfile
from datetime import date
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.realtime import known_between, rewritten, run
from cf_assets.groups.outlook.report.scores import amount_scores, brier_skill, date_scores, outlook_scores
from cf_models.outlook.panel import day_numbers
from cf_models.outlook.scopes import scope_outcomes, scope_outlooks
from tests.sticky_market import learned, outlook_tables, sessions_of, sticky_market
from tests.support import query

ASSETS = "*dividend_outlook,*outlook_outcomes,*firm_forecasts,*indicated_dividends_daily"
SCORED = "FROM dividend_outlook JOIN outlook_outcomes USING (date, scope, horizon)"
QUARTERS = {"quarter": 1, "year": 4}
# The design was settled on the first part.
PARTS = {"to mid-2019": ("2014-12", "2019-06"), "later": ("2019-09", "2024-09"), "all": ("2014-12", "2024-09")}
# The prior of the chance of a cut has seen these years.
EARLY_PARTS = {"2006-2013": ("2006-03", "2013-12")}
# The share counts begin in late 2015, so the first day shows what they still revise.
DELETED_AFTER = (date(2016, 6, 30), date(2018, 3, 15), date(2020, 6, 30), date(2022, 11, 11), date(2024, 7, 5))
PRICED = ("sp500", "suspensions", "prices")
RECORDS = {"dividend_outlook": (["date", "scope", "horizon"], "growth"), "cut_risk": (["date", "security_id"], "p_cut")}


def published_dividends(workbook: Path) -> pd.Series:
    months = pd.read_excel(workbook, "Monthly", engine="calamine")
    d12 = np.log(months.d12).set_axis(pd.PeriodIndex(months.yyyymm.astype(str), freq="M").to_timestamp())["1926":]
    return d12.resample("QE").last()


def against_published(home: Path, d12: pd.Series, parts: dict[str, tuple[str, str]] = PARTS) -> pd.DataFrame:
    rows = []
    for horizon, quarters in QUARTERS.items():
        said = query(home, f"FROM dividend_outlook WHERE scope = 'market' AND horizon = '{horizon}'")
        said, past = said.set_index("date").sort_index().resample("QE").last(), d12.diff(quarters)
        forecasts = {"outlook": said.growth, "mean": past.expanding().mean(), "same as last time": past}
        for part, (first, last) in parts.items():
            outcome = past.shift(-quarters)[first:last].dropna()
            errors = {name: np.sqrt(((outcome - each) ** 2).mean()) for name, each in forecasts.items()}
            r2 = {f"R2 of {name}": 1 - (errors[name] / errors["mean"]) ** 2 for name in errors if name != "mean"}
            band = said.loc[outcome.index]
            covered = {"covered": outcome.between(band.p05, band.p95).mean(), "width": (band.p95 - band.p05).mean()}
            squares = (band.growth - outcome) ** 2
            covered["error made 2019Q3-2020Q4"] = squares["2019-09":"2020-12"].sum() / squares.sum()
            rows.append({"horizon": horizon, "part": part, "n": len(outcome), **errors, **r2, **covered})
    return pd.DataFrame(rows)


def on_simulated_markets(seeds: int = 10) -> pd.DataFrame:
    scores = []
    for seed in range(seeds):
        chances = learned(outlook_tables(sticky_market(seed).raw()), "2019-12-31")
        came = scope_outcomes(chances.panel, sessions_of("2003", "2019-12-31"))
        scores.append(outlook_scores(scope_outlooks(chances, np.unique(day_numbers(came.date))).merge(came)))
    return pd.concat(scores).query("scope == 'market'").groupby("horizon").mean(numeric_only=True)


def against_yardsticks(home: Path, folder: Path) -> pd.DataFrame:
    days = query(home, "FROM indicated_dividends_daily WHERE scope = 'market'").set_index("date")
    changes = days[["increases", "decreases"]] / 1e9
    ours = pd.concat(changes.groupby(days.index.to_period(span).astype(str)).sum() for span in "QY")
    theirs = pd.read_csv(folder / "spdji_us_indicated_changes.csv", index_col="period").drop(columns="link")
    return theirs.join(ours.assign(net=ours.increases - ours.decreases)).round(1)


def without_later_rows(data: Path, folder: Path, day: str) -> list[Path]:
    """The sample with its prices and suspensions, less every dividend, share count and price after the day."""
    rewritten(data / "sp500", folder, known_between("", day))
    for file in (data / "sp500/shares_monthly.csv", data / "prices/prices.csv.gz"):
        rows = pd.read_csv(file, dtype=str, keep_default_na=False)
        rows[rows.date <= day].to_csv(folder / file.name.removesuffix(".gz"), index=False)
    tickers = pd.read_csv(folder / "tickers.csv", dtype=str, keep_default_na=False)
    tickers.loc[tickers.as_of > day, "share_class_shares_outstanding"] = ""
    tickers.to_csv(folder / "tickers.csv", index=False)
    return [folder, data / "suspensions"]


def later_rows_deleted(whole: Path, data: Path, folder: Path) -> None:
    for day in DELETED_AFTER:
        files = without_later_rows(data, folder / f"files_{day}", str(day))
        homes = {
            "Deleted": run(folder / f"cut_{day}", files, assets=ASSETS),
            "Hidden by --as-of": run(folder / f"as_of_{day}", [data / name for name in PRICED], day, assets=ASSETS),
        }
        for (name, home), (table, (key, figure)) in product(homes.items(), RECORDS.items()):
            # A ticker's earlier holder gets an id of its own once the next one shows.
            columns = ", ".join(key).replace("security_id", "split_part(security_id, '@', 1) AS security_id")
            sql = f"SELECT {columns}, {figure} FROM {table} WHERE date <= '{day}'"
            ours, theirs = (query(each, sql).set_index(key)[figure] for each in (home, whole))
            gaps = 100 * (ours.reindex(theirs.index) - theirs).abs()
            print(
                f"{name} after {day}: of {len(gaps):,} rows of {table}, {gaps.isna().sum():,} are missing and "
                f"{(gaps > 0).sum():,} differ, by at most {gaps.max():.3f} points",
                flush=True,
            )


if __name__ == "__main__":
    data = Path(sys.argv[1]).resolve()
    d12 = published_dividends(data / "public" / "Data2024.xlsx")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        dated = run(folder / "dated", [data / name for name in PRICED], assets=ASSETS)
        unpriced = run(folder / "unpriced", [data / "sp500", data / "suspensions"], assets=ASSETS)
        inferred = run(folder / "inferred", [data / "sp500", data / "prices"], assets=ASSETS)
        undeclared = rewritten(data / "sp500", folder / "files", lambda rows: rows.assign(declaration_date=""))
        ex_dated = run(folder / "ex_dated", [undeclared, data / "suspensions", data / "prices"], assets=ASSETS)
        forecasts = query(dated, "FROM firm_forecasts")
        for title, table in {
            "Against d12, with prices and dated suspensions": against_published(dated, d12),
            "Without prices": against_published(unpriced, d12),
            "With prices and inferred suspensions": against_published(inferred, d12),
            "With prices and ex-dates only": against_published(ex_dated, d12, EARLY_PARTS | PARTS),
            "Against the same firms, at month ends": outlook_scores(query(dated, SCORED)),
            "Simulated markets, mean of seeds": on_simulated_markets(),
            "The next amount": amount_scores(forecasts),
            "The next ex-date": date_scores(forecasts),
            "S&P's figures for all US stocks, and ours, in $bn": against_yardsticks(dated, data / "yardsticks"),
        }.items():
            print(f"\n{title}\n{table.round(4).to_string()}", flush=True)
        for event in ("raise", "cut", "stop"):
            said, came = forecasts[f"p_{event}"], forecasts.outcome == event
            print(f"{event}: stated {said.mean():.2%}, came {came.mean():.2%}, skill {brier_skill(said, came):.0%}")
        later_rows_deleted(dated, data, folder)
