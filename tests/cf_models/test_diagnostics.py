import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from cf_models.diagnostics import summarize


@pytest.mark.parametrize(("chains", "length"), [(2, 4), (2, 8), (4, 11), (4, 150), (3, 1001), (4, 20_000)])
def test_diagnostics_are_those_of_arviz(chains, length):
    rng = np.random.default_rng(length)
    noise = rng.standard_normal((chains, length))
    series = [lfilter([1], [1, -phi], rng.standard_normal((chains, length))) for phi in (-0.9, -0.3, 0, 0.5, 0.999)]
    apart, uneven = noise + np.arange(chains)[:, None], noise * np.arange(1, chains + 1)[:, None]
    tied, refusing = (3 * noise).round(), noise[:, np.arange(length) // 3]
    draws = np.stack([*series, apart, uneven, tied, refusing], axis=-1)

    found = summarize(draws, list("abcdefghi"))

    for row, values in zip(found.itertuples(), np.moveaxis(draws, -1, 0), strict=True):
        assert row.rhat == pytest.approx(float(array_stats.rhat(values, method="rank")), rel=1e-9)
        assert row.ess == pytest.approx(float(array_stats.ess(values, method="bulk")), rel=1e-9)
        assert (row.mean, row.sd) == pytest.approx((values.mean(), values.std(ddof=1)))
        assert [row.p05, row.p95] == pytest.approx(np.quantile(values, (0.05, 0.95)))


@pytest.mark.filterwarnings("ignore:invalid value")
def test_a_chain_that_is_stuck_or_not_finite_spoils_its_own_parameter_only():
    draws = np.random.default_rng(1).standard_normal((4, 500, 4))
    draws[0, :, 0], draws[1, 7, 1], draws[2, 9, 3] = 1.0, np.nan, np.inf

    found = summarize(draws, ["stuck", "missing", "sound", "infinite"]).set_index("parameter")

    assert found.drop("sound")[["rhat", "ess"]].to_numpy().tolist() == [[np.inf, 0]] * 3
    assert found.rhat.sound < 1.01 and found.ess.sound > 1500
