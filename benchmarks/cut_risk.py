"""How well cut_risk tells which firm will cut, on the S&P 500 sample and on the wide panel; or the fit of its prior.

    python -m benchmarks.cut_risk DATA [--prior]

DATA holds sp500/, suspensions/, prices/ and wide/.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.realtime import run
from cf_assets.groups.outlook.report.scores import risk_scores
from cf_models.outlook.panel import Panel, day_numbers
from cf_models.outlook.risk import PRIORS, Risk
from cf_resources.calendar import trading_days
from cf_resources.tables.industries import INDUSTRIES
from tests.support import query

SCORED = "FROM cut_risk JOIN cut_outcomes USING (date, security_id) WHERE month(date) % 3 = 0"
# The design was settled on the first part of each.
SAMPLE_PARTS = {"to mid-2019": ("2014-10", "2019-07"), "later": ("2019-07", "2024-10"), "all": ("2014-10", "2024-10")}
# The pandemic's stops fell within a year of these forecasts, made before anyone had heard of it.
BEFORE_PANDEMIC = {"made in 2019": ("2019", "2020")}
WIDE_PARTS = {"to 2011": ("2001", "2012"), "from 2013": ("2013", "2025")}
PRIOR_ENDS = "2011-12-31"
# The month before each of nine well-known cuts was made public.
WELL_KNOWN = """
    ('KMI', '2015-11'), ('COP', '2016-01'), ('GE', '2017-10'), ('OXY', '2020-02'), ('WFC', '2020-05'),
    ('T', '2022-01'), ('INTC', '2023-01'), ('MMM', '2024-03'), ('DOW', '2025-06')"""
RANKS = f"""
    SELECT ticker, date, p_cut, rank() OVER (day ORDER BY p_cut DESC) AS place, count(*) OVER day AS payers
    FROM cut_risk WINDOW day AS (PARTITION BY date)
    QUALIFY (ticker, strftime(date, '%Y-%m')) IN ({WELL_KNOWN}) ORDER BY date"""


def scores_by_part(home: Path, parts: dict[str, tuple[str, str]], where: str = "true") -> pd.DataFrame:
    scored, found = query(home, f"{SCORED} AND {where}"), []
    for part, (first, end) in parts.items():
        rows = scored[(scored.date >= first) & (scored.date < end)]
        found.append(
            risk_scores(rows).assign(part=part, n=len(rows), stated=rows.p_cut.mean(), cut=rows.was_cut.mean())
        )
    return pd.concat(found, ignore_index=True)


def fitted_priors(wide_home: Path) -> pd.DataFrame:
    """By maximum likelihood, on the outcomes that were settled by the end of 2011."""
    from statsmodels.api import Logit

    payments, states, closes = (
        query(wide_home, f"FROM {table}") for table in ("regular_dividends", "payer_states", "usable_prices")
    )
    panel, last_day = Panel(payments, states, INDUSTRIES, trading_days(1999, 2027)), day_numbers(np.array(PRIOR_ENDS))
    lessons, fits = Risk(panel, closes, int(last_day)).lessons(int(last_day)), {}
    for name, prior in PRIORS.items():
        x, has_terms = lessons.for_prior(prior)
        fit = Logit(lessons.was_cut[has_terms], x[has_terms]).fit(disp=False)
        fits[name] = pd.DataFrame(
            {"fitted": fit.params, "in use": [m for m, _ in prior.terms.values()]}, list(prior.terms)
        )
    return pd.concat(fits)


if __name__ == "__main__":
    data = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        folder, sample, assets = Path(scratch), [data / "sp500", data / "suspensions"], "*cut_risk,*dividend_actions"
        wide = run(folder / "wide", [data / "wide"], assets=assets)
        if "--prior" in sys.argv:
            print(fitted_priors(wide).round(2).to_string())
            sys.exit()
        priced = run(folder / "priced", [*sample, data / "prices"], assets=assets)
        for title, table in {
            "The sample, with prices": scores_by_part(priced, SAMPLE_PARTS | BEFORE_PANDEMIC),
            "The sample, without": scores_by_part(run(folder / "unpriced", sample, assets=assets), SAMPLE_PARTS),
            "The wide panel": scores_by_part(wide, WIDE_PARTS),
            "The same, less dividends that may be extras": scores_by_part(wide, WIDE_PARTS, "NOT may_be_extra"),
            "At the month's end before well-known cuts": query(priced, RANKS),
        }.items():
            print(f"\n{title}\n{table.to_string(float_format='{:.3f}'.format)}", flush=True)
