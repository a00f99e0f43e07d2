import numpy as np
import pandas as pd
import pytest

from cf_models.errors import ModelError
from cf_models.regressions.periods import on_grid, transform

SESSIONS = pd.bdate_range("2019-01-01", "2021-12-31", unit="us")


def gridded(values, frequency, aggregate="last"):
    found = on_grid(values, frequency, aggregate, SESSIONS).dropna()
    return dict(zip(found.index.strftime("%Y-%m"), found, strict=True))


def days(first, last, value=None):
    dates = pd.bdate_range(first, last, unit="us")
    return pd.Series(dates.day if value is None else value, dates, dtype=float)


def test_a_period_that_the_days_cover_in_part_is_missing():
    values = days("2020-01-15", "2020-03-20")

    assert gridded(values, "monthly") == {"2020-01": 31, "2020-02": 28}
    assert gridded(days("2020-01-15", "2020-03-20", 1), "monthly", "sum") == {"2020-02": 20}
    assert gridded(values, "quarterly") == {}


def test_a_figure_from_early_in_a_period_is_not_its_last():
    values = days("2020-01-01", "2020-03-31").drop(pd.bdate_range("2020-02-10", "2020-02-28"))

    assert list(gridded(values, "monthly")) == ["2020-01", "2020-03"]


def test_returns_compound_only_over_a_period_with_every_day():
    values = days("2020-01-01", "2020-02-29", 0.01).drop(pd.Timestamp("2020-01-08"))

    assert gridded(values, "monthly", "compound") == {"2020-02": pytest.approx(1.01**20 - 1)}


def test_months_make_quarters_only_when_whole():
    months = pd.Series(range(1, 9), pd.date_range("2020-01-31", periods=8, freq="ME", unit="us"), dtype=float)
    months = months.drop(pd.Timestamp("2020-05-31"))

    assert gridded(months, "quarterly") == {"2020-03": 3, "2020-06": 6}
    assert gridded(months, "quarterly", "sum") == {"2020-03": 6}
    with pytest.raises(ModelError, match="monthly, so it cannot enter a daily regression"):
        gridded(months, "daily")


@pytest.mark.parametrize(
    ("step", "amount", "expected"),
    [
        ("change", None, [np.nan, np.nan, 3, np.nan, np.nan, -11, np.nan]),
        ("sum", 2, [np.nan, np.nan, 5, np.nan, np.nan, 7, np.nan]),
        ("sqrt", None, [np.nan, 1, 2, np.nan, 3, np.nan, np.nan]),
        ("zero_gaps", None, [np.nan, 1, 4, 0, 9, -2, np.nan]),
        ("lag", 1, [np.nan, np.nan, 1, 4, np.nan, 9, -2]),
        ("times", 0.5, [np.nan, 0.5, 2, np.nan, 4.5, -1, np.nan]),
    ],
)
def test_steps_never_reach_across_a_gap_unasked(step, amount, expected):
    values = pd.Series([np.nan, 1, 4, np.nan, 9, -2, np.nan])

    assert list(transform(values, step, amount)) == pytest.approx(expected, nan_ok=True)
