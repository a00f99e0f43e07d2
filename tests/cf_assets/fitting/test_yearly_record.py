import shutil
from datetime import date

import pandas as pd

from cf_assets.running import run_job
from cf_resources.storage.home import Home
from tests.support import query
from tests.yearly_model import record_yearly


def test_nights_of_a_yearly_model_give_what_its_backfill_gives(market_files, tmp_path):
    nights, backfill = tmp_path / "nights", tmp_path / "backfill"
    run_job(Home(nights), data=[str(market_files)], as_of=date(2023, 1, 4), select="dividend_growth_daily,source_files")
    shutil.copytree(nights, backfill)

    for day in ("2022-12-29", "2023-01-04"):
        record_yearly(nights, day)
    record_yearly(backfill, "2023-01-04")

    for table in ("growth_forecasts", "realtime_parameters", "(SELECT * EXCLUDE (origin) FROM realtime_current)"):
        pd.testing.assert_frame_equal(*(query(home, f"FROM {table} ORDER BY ALL") for home in (nights, backfill)))
    last = query(nights, "FROM realtime_current ORDER BY date").iloc[-1]
    assert (last.model, last.origin, f"{last.estimated_on:%F}") == ("yearly", "live", "2022-12-30")
