"""Figure B.2, from invented prices and suspensions."""

import duckdb
import numpy as np
import pytest

from cf_assets.groups.industry.report.figures import futures_figure


@pytest.fixture
def warehouse():
    with duckdb.connect() as connection:
        connection.execute("""
            CREATE TABLE lineage AS
                SELECT unnest(['series', 'suspensions']) AS table_name, table_name AS asset, 1 AS rows;
            CREATE TABLE series AS FROM (VALUES
                ('dividend_futures_2020', DATE '2019-12-31', 50.0), ('dividend_futures_2020', '2020-01-02', 55),
                ('dividend_futures_2020', '2020-03-20', 44), ('dividend_futures_2020', '2020-07-01', 60),
                ('dividend_futures_2021', '2020-03-18', 0), ('dividend_futures_2021', '2020-03-19', 40),
                ('dividend_futures_2021', '2020-03-20', 30), ('vix', '2020-03-20', 66)
            ) AS t (name, date, value);
            CREATE TABLE suspensions AS FROM (VALUES
                (DATE '2019-12-01', 'confirmed', true), ('2020-03-19', 'confirmed', true),
                ('2020-03-19', 'confirmed', false), ('2020-03-21', 'inferred', true)
            ) AS t (date, status, in_index)
        """)
        yield connection


def test_returns_stand_above_the_running_count_of_suspenders(warehouse):
    chart = futures_figure(warehouse)
    drawn = {trace["name"]: dict(zip(trace["x"], trace["y"], strict=True)) for trace in chart.figure["data"]}

    assert drawn["December 2020"] == pytest.approx({"2020-01-02": np.log(1.1), "2020-03-20": np.log(0.8)}, rel=1e-4)
    assert drawn["December 2021"] == pytest.approx({"2020-03-20": np.log(0.75)}, rel=1e-4)
    assert list(drawn["Suspenders"].values())[-4:] == [0, 1, 1, 2]
    assert "1 are inferred" in chart.note


def test_without_futures_it_says_what_it_needs(warehouse):
    warehouse.execute("DELETE FROM series WHERE name <> 'vix'")

    assert "dividend_futures_2020 and dividend_futures_2021" in futures_figure(warehouse).text
