"""The demo's analysts, in IBES's unadjusted layout. Their errors are planted, and unrelated to returns."""

from pathlib import Path

import numpy as np
import pandas as pd

from cf_resources.demo.economy import LAST_DAY
from cf_resources.demo.market import Market
from cf_resources.demo.vendor_files import write_csv_files

_COVERED_SHARE = 0.5


def write(market: Market, folder: Path) -> None:
    write_csv_files(ibes_tables(market), folder / "ibes")


def planted_surprises(market: Market) -> pd.DataFrame:
    """A row for each forecast dividend. `actual` and `error` are per share as of `reported`."""
    rng, firms = market.rng("ibes"), market.firms
    is_followed = (firms.frequency == 4) & (firms.security_type == "common") & (firms.exchange != "other")
    covered = firms.permno[is_followed & (rng.random(len(firms)) < _COVERED_SHARE)]
    rows = market.dividends[market.dividends.permno.isin(covered)].query(
        "not is_special and amount > 0 and declared < ex"
    )
    rows = rows.drop_duplicates(["permno", "declared"]).reset_index(drop=True)
    # IBES dates many actuals at the earnings release, some weeks after the declaration.
    delay = np.where(rng.random(len(rows)) < 0.3, rng.integers(5, 40, len(rows)), 0)
    rows["reported"] = rows.declared + pd.to_timedelta(delay, unit="D")
    base = rows.amount * _split_factor(market, rows.permno, rows.ex - pd.Timedelta(days=1))
    actual = base / _split_factor(market, rows.permno, rows.reported)
    is_missed = rng.random(len(rows)) < 0.6
    planted = rows[["permno", "declared", "reported"]].assign(
        period_end=rows.declared - pd.offsets.MonthEnd(),
        actual=actual.round(6),
        error=is_missed * actual * np.clip(0.03 * rng.standard_t(3, len(rows)), -0.8, 0.8),
        n_forecasts=1 + rng.poisson(2.5, len(rows)),
    )
    return planted[planted.reported <= LAST_DAY]


def ibes_tables(market: Market) -> dict[str, pd.DataFrame]:
    planted, firms = planted_surprises(market), market.firms
    thursdays = pd.date_range(f"{market.settings.first_year - 1}-12", LAST_DAY, freq="WOM-3THU")
    last_snapshot = pd.Series(thursdays[thursdays.searchsorted(planted.declared) - 1], planted.index)

    def consensus(days: pd.Series, error: pd.Series | float) -> pd.DataFrame:
        basis = _split_factor(market, planted.permno, planted.reported) / _split_factor(market, planted.permno, days)
        rows = {
            "ticker": _identifier(planted.permno),
            "statpers": days,
            "measure": "DPS",
            "fiscalp": "QTR",
            "fpi": "6",
            "fpedats": planted.period_end,
            "numest": planted.n_forecasts,
            "medest": ((planted.actual - error) * basis).round(6),
            "curcode": "USD",
        }
        return pd.DataFrame(rows)[days < planted.reported]

    # Analysts close in on the dividend, and know it once it is declared.
    snapshots = [
        consensus(last_snapshot - pd.Timedelta(weeks=4), 1.2 * planted.error),
        consensus(last_snapshot, planted.error),
        consensus(last_snapshot + pd.Timedelta(weeks=5), 0.0),
    ]
    actuals = {
        "ticker": _identifier(planted.permno),
        "pends": planted.period_end,
        "measure": "DPS",
        "pdicity": "QTR",
        "anndats": planted.reported,
        "value": planted.actual,
        "curr_act": "USD",
    }
    links = {
        "ticker": _identifier(firms.permno),
        "permno": firms.permno,
        "sdate": firms.start,
        "edate": firms.end,
        "score": 1,
    }
    return {
        "statsumu_xepsus": pd.concat(snapshots).sort_index(kind="stable"),
        "actu_xepsus": pd.DataFrame(actuals),
        "ibcrsphist": pd.DataFrame(links),
    }


def _identifier(permno: pd.Series) -> pd.Series:
    return "S" + permno.astype("str")


def _split_factor(market: Market, permno: pd.Series, days: pd.Series) -> pd.Series:
    """The product of each firm's splits up to each day."""
    pairs = pd.DataFrame({"permno": permno, "day": days}).reset_index().merge(market.splits, on="permno")
    return pairs[pairs.date <= pairs.day].groupby("index").ratio.prod().reindex(days.index, fill_value=1.0)
