"""Whether the monthly news moves with the daily index's persistent growth."""

import pandas as pd

from cf_models.errors import ModelError

FEWEST_MONTHS = 24
# The smoothed mean changes gradually, so its changes are correlated over many months.
_LAGS = 12
# A month counts once it has a reading this near its end.
_LAST_DAYS = 5


def monthly_changes(mu: pd.Series) -> pd.Series:
    """From one month's last reading to the next one's. `mu` is indexed by day."""
    late = mu[mu.index.days_in_month - mu.index.day < _LAST_DAYS].sort_index()
    return late.resample("ME").last().diff().dropna()


def news_on_changes(news: pd.DataFrame, mu: pd.Series) -> pd.DataFrame:
    """news, sample, slope, std_error, correlation and n_obs, for each column of `news`, indexed by month end."""
    from statsmodels.regression.linear_model import OLS

    both = news.assign(constant=1.0, change=monthly_changes(mu)).dropna()
    if len(both) < FEWEST_MONTHS or not both.change.std() > 0:
        raise ModelError(f"The news and a changing mu share {len(both)} months, and {FEWEST_MONTHS} are needed.")
    rows = []
    for name in news:
        fit = OLS(both[name], both[["constant", "change"]]).fit(cov_type="HAC", cov_kwds={"maxlags": _LAGS})
        rows.append((name, fit.params["change"], fit.bse["change"], both[name].corr(both.change)))
    table = pd.DataFrame(rows, columns=["news", "slope", "std_error", "correlation"])
    return table.assign(sample=f"{both.index[0].year}-{both.index[-1].year}", n_obs=len(both))
