"""The warehouse tables of Campbell's variance decomposition."""

from cf_assets.fitting.markets import ESTIMATE, SAMPLE, SOURCE
from cf_resources.tables.schema import TableSpec, columns

DECOMPOSITION = TableSpec(
    "variance_decomposition",
    "Unexpected returns' variance, split into news of cash flows and of returns (Campbell's Tables 2 and 4).",
    SOURCE
    + columns("specification VARCHAR real, real_quarterly, excess or excess_exact, then the lags, as in real_var1")
    + SAMPLE
    + columns("statistic VARCHAR Those that end in _share sum to one; docs/low-frequency.md explains each")
    + ESTIMATE,
    key=("source", "specification", "sample", "statistic"),
)
COEFFICIENTS = TableSpec(
    "campbell_var",
    "The monthly VAR(1) in real returns, with heteroskedasticity-consistent errors and tests (Campbell's Table 1).",
    SOURCE
    + SAMPLE
    + columns("""
        equation VARCHAR The variable that is forecast
        term VARCHAR A regressor, or r2, joint_p_value or chow_p_value
    """)
    + ESTIMATE,
    key=("source", "sample", "equation", "term"),
)
HORIZONS = TableSpec(
    "campbell_horizons",
    "What the monthly VAR(1) implies for long-horizon real returns (Campbell's Figures 1 and 2).",
    SOURCE
    + SAMPLE
    + columns("""
        months INTEGER The horizon
        variance_ratio DOUBLE Variance of the return over the horizon, per month, over that of one month's return
        r2_var DOUBLE R² of that return on the VAR's variables
        r2_past_returns DOUBLE R² of that return on the one before it
    """),
    key=("source", "sample", "months"),
)
NEWS = TableSpec(
    "campbell_news",
    "Each month's news, from the monthly VAR(1) fitted to the whole span: later months inform it.",
    SOURCE
    + columns("date DATE The last calendar day of the month")
    + SAMPLE
    + columns("""
        unexpected_return DOUBLE The log real return less its forecast: cash_flow_news less return_news
        cash_flow_news DOUBLE The revision to discounted dividend growth, found as the residual
        return_news DOUBLE The revision to discounted future returns
    """),
    key=("source", "date"),
)
NEWS_AND_INDEX = TableSpec(
    "campbell_news_on_mu",
    "Regressions of each month's news on that month's change in the daily `mu` of the market's baseline model.",
    SOURCE
    + columns("""
        timing VARCHAR smoothed for mu from components, or realtime for mu as it was known at each month's end
        news VARCHAR cash_flow_news, return_news or unexpected_return
    """)
    + SAMPLE
    + columns("""
        slope DOUBLE News for each unit of change in mu
        std_error DOUBLE Its Newey-West standard error
        correlation DOUBLE Correlation of the two
        n_obs INTEGER Months that have both
    """),
    key=("source", "timing", "news"),
)
MONTE_CARLO = TableSpec(
    "campbell_monte_carlo",
    "How often simulated returns that cannot be forecast look more predictable than the data (Campbell's Table 3).",
    SOURCE
    + SAMPLE
    + columns("""
        design VARCHAR estimated keeps the predictors' equations; unit_root gives the dividend-price ratio a unit root
        statistic VARCHAR joint_p_value, cash_flow_share, or unit_share_p_value, which tests that the share is one
        in_data DOUBLE Its value in the data
        empirical_p_value DOUBLE Share of the runs that lie further from the null
        replications INTEGER The number of runs
    """),
    key=("source", "sample", "design", "statistic"),
)
