"""What is lost with the declaration dates, on the real sample: python -m benchmarks.ex_dates SAMPLE"""

import sys
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cf_models.outlook.chances import Chances
from cf_models.outlook.panel import Panel, day_numbers
from cf_models.outlook.scopes import scope_outcomes, scope_outlooks
from cf_resources.calendar import trading_days
from cf_resources.dating import dating_of
from cf_resources.index import build_index
from cf_resources.inputs import find_files, read_inputs
from cf_resources.settings import ReadingSettings
from cf_resources.storage.home import Home
from cf_resources.tables.industries import INDUSTRIES
from cf_resources.tables.raw import ANNOUNCEMENTS
from cf_resources.tables.schema import to_frame

_Frames = dict[str, pd.DataFrame]
_MARTS = ("dividend_actions", "dividend_growth_daily")
_FIRST, _LAST = "2014-01-01", "2025-10-17"


def _undated(announcements: pa.Table) -> pa.Table:
    position = announcements.column_names.index("declaration_date")
    return announcements.set_column(position, "declaration_date", pa.nulls(len(announcements), pa.date32()))


def print_delays(dated: _Frames, ex_dated: _Frames) -> None:
    declared = dated["payer_states"].query("dated_by == 'declaration' and event in ('raise', 'cut')")
    both = declared.merge(ex_dated["payer_states"], on=["security_id", "due_on", "event"])
    days = (both.date_y - both.date_x).dt.days
    print(f"Raises and cuts found: {len(both):,} of {len(declared):,}, a median of {days.median():.0f} days later")


def print_index_gap(dated: _Frames) -> None:
    market = dated["dividend_growth_daily"].query("scope == 'market' and '2014' <= date < '2025'")
    years = market.groupby([market.date.dt.year, "variant"])[["dividends", "prior_dividends"]].sum()
    growth = 100 * np.log(years.dividends / years.prior_dividends).unstack()
    gap = (growth.ex_dated - growth.announced).abs()
    print(f"A year's ex_dated growth against announced: {gap.mean():.2f} points apart, at most {gap.max():.2f}")


def print_outlook_errors(dated: _Frames, ex_dated: _Frames) -> None:
    sessions = trading_days(2000, 2028)
    days = sessions[(sessions >= _FIRST) & (sessions <= _LAST)]
    ends = day_numbers(days.to_series().groupby(days.to_period("M")).max())
    panels = [
        Panel(each["regular_dividends"], each["payer_states"], INDUSTRIES, sessions) for each in (dated, ex_dated)
    ]
    outcomes = scope_outcomes(panels[0], ends).query("scope == 'market'")
    for name, panel in zip(("declarations", "ex-dates"), panels, strict=True):
        scored = scope_outlooks(Chances(panel, int(ends[-1])), ends).merge(outcomes)
        for horizon, rows in scored.groupby("horizon"):
            error = 100 * np.sqrt(((rows.growth - rows.outcome) ** 2).mean())
            covered = rows.outcome.between(rows.p05, rows.p95).mean()
            print(f"Outlook from {name}, {horizon}: RMSE {error:.2f} points, {covered:.0%} of {len(rows)} in the band")


def print_ends(announcements: pa.Table) -> None:
    known = pc.coalesce(announcements["declaration_date"], announcements["ex_date"])
    late = []
    for written in pd.date_range("2015-01-01", "2025-09-01", freq="37D").date:
        last_day = dating_of(_undated(announcements.filter(pc.less_equal(known, written))), date.today()).last_day
        late.append(((last_day or written) - written).days)
    print(f"The end of {len(late)} old files: {np.median(late):.0f} days after writing ({min(late)} to {max(late)})")


def main(sample: Path) -> None:
    with TemporaryDirectory() as home:
        raw = read_inputs(Home(Path(home)), find_files([sample / "sp500"]), ReadingSettings())
    announcements = raw[ANNOUNCEMENTS.name]
    dated, ex_dated = (
        {name: to_frame(table) for name, table in build_index(raw | {ANNOUNCEMENTS.name: rows}, marts=_MARTS).items()}
        for rows in (announcements, _undated(announcements))
    )
    print_delays(dated, ex_dated)
    print_index_gap(dated)
    print_outlook_errors(dated, ex_dated)
    print_ends(announcements)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
