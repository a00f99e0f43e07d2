"""The small chart in Dagster's UI, read back through its own axis labels. All series are simulated."""

import re
from datetime import date
from xml.etree import ElementTree

import numpy as np
import pytest

from cf_assets.previews.thumbnail import svg_plot


def days(n, step=1):
    return np.datetime64("1990-01-01") + step * np.arange(n)


class Chart:
    def __init__(self, *args, **kwargs):
        self.root = ElementTree.fromstring(svg_plot(*args, **kwargs))

    def part(self, name):
        return self.root.find(f".//*[@id='{name}']")

    def labels(self, axis):
        return [label.text for label in self.part(axis)]

    def stretches(self, name):
        pieces = self.part(name).get("d").split("M")[1:]
        return [np.array(re.findall(r"-?\d+", piece), int).reshape(-1, 2).cumsum(axis=0) for piece in pieces]

    def values(self, name="line"):
        heights = [int(label.get("y")) - 4 for label in self.part("y")]
        scale = np.polyfit(heights, [float(text.rstrip("%")) for text in self.labels("y")], 1)
        return np.polyval(scale, np.concatenate(self.stretches(name))[:, 1])


def test_points_stand_where_the_axes_say():
    dates = [date(2024, 1, 1), date(2020, 1, 1), date(2021, 1, 1)]
    chart = Chart(dates, [0.08, -0.04, 0.02], "Growth", percent=True)

    assert chart.labels("y") == ["-5%", "0%", "5%", "10%"]
    assert chart.values() == pytest.approx([-4, 2, 8], abs=0.1)
    places = {label.text: int(label.get("x")) for label in chart.part("x")}
    assert list(chart.stretches("line")[0][:, 0]) == [places["2020"], places["2021"], places["2024"]]
    assert f" {int(chart.part('y')[1].get('y')) - 4}H" in chart.part("zero").get("d")


def test_thinning_keeps_spikes_and_both_ends():
    values = np.random.default_rng(0).uniform(-1, 1, 20_000)
    values[[0, 7001, 7002, -1]] = 0.5, 9, -7, 0.25

    drawn = Chart(days(len(values)), values, "Spikes").values()

    assert len(drawn) < 300
    assert [drawn[0], drawn.max(), drawn.min(), drawn[-1]] == pytest.approx([0.5, 9, -7, 0.25], abs=0.06)


def test_the_band_keeps_its_widest_extent():
    low, high = np.full(5000, -1.0), np.full(5000, 1.0)
    low[1234], high[4321] = -3, 5

    band = Chart(days(5000), np.zeros(5000), "Band", low, high).values("band")

    assert [band.min(), np.median(abs(band)), band.max()] == pytest.approx([-3, 1, 5], abs=0.05)


@pytest.mark.parametrize("missing", [0, 0.5, 0.99])
@pytest.mark.parametrize("n", [130, 270, 25_000])
def test_noise_with_a_band_stays_within_four_kilobytes(n, missing):
    random = np.random.default_rng(1)
    values = np.where(random.random(n) < missing, np.nan, random.uniform(-1, 1, n))

    assert len(svg_plot(days(n), values, "t" * 500, values - 0.1, values + 0.1, percent=True).encode()) <= 4096


def test_missing_values_leave_a_gap():
    chart = Chart([*days(7), None], [1, 2, np.nan, 3, 4, np.inf, None, 9], "Gaps")

    assert [len(stretch) for stretch in chart.stretches("line")] == [2, 2]
    assert chart.values() == pytest.approx([1, 2, 3, 4], abs=0.02)


@pytest.mark.parametrize("values", [[], [np.nan] * 3])
def test_an_empty_chart_says_so(values):
    assert list(Chart(days(len(values)), values, "Empty").root.itertext()) == ["Empty", "No values"]


@pytest.mark.parametrize("n", [1, 50])
@pytest.mark.parametrize("level", [0, -0.003, 2.5e9])
def test_one_point_or_a_constant_is_drawn_at_its_level(n, level):
    assert Chart(days(n), [level] * n, "Flat").values() == pytest.approx(level, rel=0.01, abs=1e-9)


@pytest.mark.parametrize(
    ("n", "labels"),
    [
        (1, "1990-01-01"),
        (3, "1990-01-01 1990-01-02 1990-01-03"),
        (365, "1990-01 1990-03 1990-05 1990-07 1990-09 1990-11"),
        (13_000, "1990 2000 2010 2020"),
    ],
)
def test_date_ticks_are_round(n, labels):
    assert Chart(days(n), np.ones(n), "Ticks").labels("x") == labels.split()


def test_a_title_stays_text():
    title = '</text><script>alert("μ & σ")</script>'

    assert Chart(days(2), [1, 2], title + "\0").part("title").text == title + " "


def test_mismatched_series_are_refused():
    with pytest.raises(ValueError, match="3 dates but 2 values"):
        svg_plot(days(3), [1, 2], "Short")
    with pytest.raises(ValueError, match="both `low` and `high`"):
        svg_plot(days(2), [1, 2], "Half", low=[0, 1])
