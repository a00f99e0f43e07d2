"""The papers' tables that claim to forecast do so: each outcome starts after all of its regressors are known."""

import pytest

from cf_resources.regressions.declarations import paper_tables
from cf_resources.regressions.estimator import estimate_table
from cf_resources.settings.regressions import RegressionSettings, Term
from tests.regression_cases import reader_of

# From the papers, and the lagged panels that stand beside their printed ones.
FORECASTING_PANELS = {
    "pst_2": ("B", "C lagged", "D lagged"),
    "pst_3": ("B",),
    "pst_7": ("B",),
    "covid_2": ("A", "B", "C"),
}
# In a printed panel that is no forecast, the rival's own column is one.
FORECASTING_COLUMNS = {("pst_2", "C", "annual_vbk"), ("pst_2", "C", "monthly_kp")}
# Outcomes that span more than one period of their regression.
PERIODS_COVERED = {"yearly_dividend_growth": 12, "two_day_return": 2}

SPECIFICATIONS = {
    (table_id, given.panel, table.name_of(given)): given
    for table_id, table in paper_tables().items()
    for given in table.specifications
    if given.y
}
FORECASTS = FORECASTING_COLUMNS | {key for key in SPECIFICATIONS if key[1] in FORECASTING_PANELS.get(key[0], ())}


@pytest.mark.parametrize("key", sorted(FORECASTS), ids=" ".join)
def test_an_outcome_starts_in_the_period_after_its_latest_regressor(key):
    given = SPECIFICATIONS[key]
    outcome = Term.parse(given.y)
    first_period = outcome.offset - PERIODS_COVERED.get(outcome.variable, 1) + 1

    assert (first_period, max(Term.parse(text).offset for text in given.x)) == (1, 0)


def test_the_lagged_panels_have_lags_enough_for_their_overlap():
    lags = [
        given.newey_west_lags
        for (_, panel, _), given in SPECIFICATIONS.items()
        if "lagged" in panel and given.frequency == "monthly"
    ]

    assert len(lags) == 4
    assert min(lags) >= PERIODS_COVERED["yearly_dividend_growth"]


def test_those_and_no_others_are_published_as_predictive():
    flagged = {
        (row.table_id, row.panel, row.specification)
        for table_id, table in paper_tables().items()
        for row in estimate_table(table_id, table, reader_of(), RegressionSettings())[1].itertuples()
        if row.is_predictive
    }

    assert flagged == FORECASTS
