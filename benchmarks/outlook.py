"""The outlook against the S&P 500's published dividends, its own firms, S&P's raises and cuts, and its own past.

    python -m benchmarks.outlook DATA

DATA holds sp500/, suspensions/, public/Data2024.xlsx and yardsticks/.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.realtime import DAYS, rewritten, run
from cf_assets.groups.outlook.report.scores import amount_scores, date_scores
from tests.support import query

ASSETS = "*dividend_outlook,*outlook_outcomes,*firm_forecasts,*indicated_dividends_daily"
QUARTERS = {"quarter": 1, "year": 4}
# The design was settled on the first part.
PARTS = {"to mid-2019": ("2014-12", "2019-06"), "later": ("2019-09", "2024-09"), "all": ("2014-12", "2024-09")}


def published_dividends(workbook: Path) -> pd.Series:
    months = pd.read_excel(workbook, "Monthly", engine="calamine")
    d12 = np.log(months.d12).set_axis(pd.PeriodIndex(months.yyyymm.astype(str), freq="M").to_timestamp())["1926":]
    return d12.resample("QE").last()


def against_published(home: Path, d12: pd.Series) -> pd.DataFrame:
    rows = []
    for horizon, quarters in QUARTERS.items():
        said = query(home, f"FROM dividend_outlook WHERE scope = 'market' AND horizon = '{horizon}'")
        said, past = said.set_index("date").sort_index().resample("QE").last(), d12.diff(quarters)
        forecasts = {"outlook": said.growth, "mean": past.expanding().mean(), "same as last time": past}
        for part, (first, last) in PARTS.items():
            outcome = past.shift(-quarters)[first:last].dropna()
            errors = {name: np.sqrt(((outcome - each) ** 2).mean()) for name, each in forecasts.items()}
            r2 = {f"R2 of {name}": 1 - (errors[name] / errors["mean"]) ** 2 for name in errors if name != "mean"}
            band = said.loc[outcome.index]
            covered = {"covered": outcome.between(band.p05, band.p95).mean(), "width": (band.p95 - band.p05).mean()}
            bias = (band.growth - outcome).mean()
            rows.append({"horizon": horizon, "part": part, "n": len(outcome), **errors, **r2, "bias": bias, **covered})
    return pd.DataFrame(rows)


def against_own_firms(home: Path) -> pd.DataFrame:
    return query(
        home,
        """SELECT horizon, scope, count(*) AS n, sqrt(avg((outcome - growth) ** 2)) AS rmse, stddev(outcome) AS spread,
            avg((outcome BETWEEN p05 AND p95)::INTEGER) AS covered
        FROM dividend_outlook JOIN outlook_outcomes USING (date, scope, horizon) GROUP BY ALL ORDER BY ALL""",
    )


def against_yardsticks(home: Path, folder: Path) -> pd.DataFrame:
    days = query(home, "FROM indicated_dividends_daily WHERE scope = 'market'").set_index("date")
    changes = days[["increases", "decreases"]] / 1e9
    ours = pd.concat(changes.groupby(days.index.to_period(span).astype(str)).sum() for span in "QY")
    theirs = pd.read_csv(folder / "spdji_us_indicated_changes.csv", index_col="period").drop(columns="link")
    return theirs.join(ours.assign(net=ours.increases - ours.decreases)).round(1)


def without_later_announcements(whole: Path, data: Path, folder: Path) -> None:
    for day in DAYS:

        def known(rows: pd.DataFrame, last: str = str(day)) -> pd.DataFrame:
            return rows[rows.declaration_date.where(rows.declaration_date != "", rows.ex_dividend_date) <= last]

        files = rewritten(data / "sp500", folder / f"files_{day}", known)
        homes = {
            "Later announcements deleted": run(folder / f"cut_{day}", [files, data / "suspensions"], assets=ASSETS),
            "All hidden": run(folder / f"as_of_{day}", [data / "sp500", data / "suspensions"], day, assets=ASSETS),
        }
        for name, home in homes.items():
            sql = f"FROM dividend_outlook WHERE date <= '{day}'"
            ours, theirs = (query(each, sql).set_index(["scope", "horizon", "date"]).growth for each in (home, whole))
            gaps = 100 * (ours - theirs).abs()
            print(
                f"{name} after {day}: {(gaps > 0).sum():,} of {len(ours):,} rows differ, by at most "
                f"{gaps['market'].max():.3f} points for the market and {gaps.max():.3f} for any scope",
                flush=True,
            )


if __name__ == "__main__":
    data = Path(sys.argv[1]).resolve()
    d12 = published_dividends(data / "public" / "Data2024.xlsx")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        dated = run(folder / "dated", [data / "sp500", data / "suspensions"], assets=ASSETS)
        inferred = run(folder / "inferred", [data / "sp500"], assets=ASSETS)
        forecasts = query(dated, "FROM firm_forecasts")
        for title, table in {
            "Against d12, with dated suspensions": against_published(dated, d12),
            "Against d12, with inferred ones": against_published(inferred, d12),
            "Against the same firms, at month ends": against_own_firms(dated),
            "The next amount": amount_scores(forecasts),
            "The next ex-date": date_scores(forecasts),
            "S&P's figures for all US stocks, and ours, in $bn": against_yardsticks(dated, data / "yardsticks"),
        }.items():
            print(f"\n{title}\n{table.round(4).to_string()}", flush=True)
        without_later_announcements(dated, data, folder)
