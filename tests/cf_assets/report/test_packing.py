import numpy as np
import pandas as pd

from cf_assets.report import charts
from cf_assets.report.packing import MOST_POINTS, is_thinned, packed


def unpacked(trace):
    return pd.Series(trace["y"], pd.to_datetime(np.cumsum(trace["steps"]), unit="D"), dtype=float)


def test_dates_and_gaps_survive_packing_and_labels_are_left_alone():
    days = pd.to_datetime(["1927-01-03", "1970-01-01", "2024-02-29"])
    figure = charts.figure(("", [charts.line(days, [1.5, np.nan, 3], "a"), charts.bars(["High-value"], [1], "b")]))
    dated, labelled = packed(figure)["data"]

    assert list(unpacked(dated).index) == list(days)
    assert dated["y"] == [1.5, None, 3]
    assert labelled == figure["data"][1]
    assert not is_thinned(figure)


def test_a_century_of_days_is_thinned_without_losing_a_spike():
    values = pd.Series(np.random.default_rng(0).random(25_000).round(3), pd.bdate_range("1927-01-03", periods=25_000))
    values.iloc[[777, 12_345]] = 9, -9
    figure = charts.figure(("", [charts.line(values.index, values, "a")]))
    shown = unpacked(packed(figure)["data"][0])

    assert is_thinned(figure)
    assert len(shown) <= MOST_POINTS + 2
    assert set(values.index[[0, 777, 12_345, -1]]) <= set(shown.index)
    assert list(shown) == list(values[shown.index])
