from datetime import date

import numpy as np
import pandas as pd
import pytest

from cf_assets.groups.returns.inputs import market_returns
from cf_resources.errors import Unavailable
from cf_resources.settings.returns import ReturnSettings

DAYS = pd.bdate_range("2020-01-01", periods=600, name="date")
MARKET = pd.concat(
    [
        pd.DataFrame({"source": "crsp", "date": DAYS[:300], "market_return": 0.01}),
        pd.DataFrame({"source": "french", "date": DAYS[100:500].delete(7), "market_return": -0.5}),
    ]
)


def test_one_source_is_used_over_its_own_span_and_its_gaps_stay_gaps():
    found = market_returns(MARKET, DAYS, ReturnSettings())
    assert set(found.source) == {"french"}
    assert found.index.equals(DAYS[100:500])
    np.testing.assert_allclose(found.log_return[6:9], [np.log(0.5), np.nan, np.log(0.5)])


@pytest.mark.parametrize("options", [{"source": "crsp"}, {"end": DAYS[320].date()}])
def test_the_settings_choose_the_source(options):
    assert market_returns(MARKET, DAYS, ReturnSettings(**options)).index.equals(DAYS[:300])


@pytest.mark.parametrize(
    ("market", "options", "cause"),
    [
        (MARKET[:0], {}, "needs daily market returns. Add"),
        (MARKET[:300], {"source": "french"}, "from french"),
        (MARKET[:249], {}, "known on 249 days"),
        (MARKET, {"start": date(2030, 1, 1)}, "known on 0 days of the dividend index from 2030-01-01"),
    ],
)
def test_too_few_returns_are_explained(market, options, cause):
    with pytest.raises(Unavailable, match=cause):
        market_returns(market, DAYS, ReturnSettings(**options))
