"""How many of the six elements of the shocks' covariance the data could identify (GMR's appendix C)."""

import numpy as np

from cf_models.present_value.likelihood import responses

_LAGS = 4


def identified_covariances(
    slopes: tuple[float, float], orders: tuple[float, float], rho: float, truncation: int = 1000
) -> int:
    """The rank of the map from those elements to the moments. Each pair is for expected returns, then growth."""
    (filter_m, value_m), (filter_g, value_g) = (
        (_autoregressive_weights(slope, order, truncation), rho * responses(slope, order, rho, truncation)[1][0])
        for slope, order in zip(slopes, orders, strict=True)
    )
    # Filtered returns and growth as moving averages of the shocks to expected returns, expected growth and dividends.
    weights = np.zeros((truncation + _LAGS, 2, 3))
    weights[:truncation, 0] = np.outer(filter_m, (-value_m, value_g, 1))
    weights[:truncation, 1, 2] = filter_g
    weights[1, 0, 0] += 1
    weights[1, 1, 1] += 1
    moments = np.stack(
        [np.einsum("kai,kbj->abij", weights[lag : lag + truncation], weights[:truncation]) for lag in range(_LAGS + 1)]
    )
    rows, columns = np.triu_indices(3)
    mapping = (moments + moments.swapaxes(-1, -2))[..., rows, columns].reshape(-1, 6)
    return int(np.linalg.matrix_rank(mapping / np.linalg.norm(mapping, axis=0), rtol=1e-10))


def _autoregressive_weights(slope: float, order: float, truncation: int) -> np.ndarray:
    lags = np.arange(1, truncation)
    return np.convolve(np.cumprod(np.r_[1, (lags - 1 - order) / lags]), (1, -slope))[:truncation]
