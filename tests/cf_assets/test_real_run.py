"""What one run on the real announcements and public files publishes."""

import pytest

from tests.support import Cashflow, query

pytestmark = pytest.mark.xdist_group("real")


def test_the_index_and_its_components_can_be_queried_and_the_diagnostics_pass(real_home, capfd):
    answer = Cashflow(real_home, capfd)(
        "query",
        """SELECT year(date) AS year, count(log_growth) AS days, avg(mu) AS mu
        FROM components JOIN dividend_growth_daily USING (date, scope)
        WHERE model = 'baseline' AND variant = 'announced' GROUP BY 1 ORDER BY 1""",
        "--csv",
    )
    years = {int(year): (int(days), float(mu)) for year, days, mu in (r.split(",") for r in answer.out.split()[1:])}
    parameters = query(real_home, "FROM parameters WHERE model IN ('baseline', 'no_jump')")

    assert "simulated" not in answer.err + (real_home / "stdout.txt").read_text()
    assert sum(days for days, _ in years.values()) == pytest.approx(2700, rel=0.05)
    assert (years[2014][1], years[2025][1]) == pytest.approx((0.10, 0.05), abs=0.015)
    assert len(parameters) == 13
    assert parameters.rhat.max() <= 1.01
    assert parameters.ess.min() >= 400


def test_every_file_is_read(real_home, shared_data):
    given = {file.name for folder in ("sp500", "public") for file in (shared_data / folder).iterdir()}

    assert {file.rpartition("/")[2] for file in query(real_home, "FROM source_files").file} == given


def test_every_model_is_there(real_home):
    models = set(query(real_home, "SELECT DISTINCT model FROM components").model)

    assert {"baseline", "no_jump", "suspensions", "industry", "industry_suspensions", "returns"} <= models
