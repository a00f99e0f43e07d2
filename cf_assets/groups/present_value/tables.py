"""The warehouse tables of the present-value models."""

from cf_assets.fitting.markets import ESTIMATE, FORECAST_COLUMNS, FORECAST_KEY, SAMPLE, SOURCE
from cf_resources.tables.schema import TableSpec, columns

PARAMETERS = TableSpec(
    "present_value_parameters",
    "Maximum-likelihood estimates of the annual present-value models. docs/low-frequency.md has the terms.",
    SOURCE
    + columns("model VARCHAR ar1 for van Binsbergen and Koijen, or arfima for Golinski, Madeira and Rambaccussing")
    + SAMPLE
    + columns("parameter VARCHAR A parameter, such as delta_1, or a statistic of the fit, such as r2_returns")
    + ESTIMATE,
    key=("source", "model", "sample", "parameter"),
)
FORECASTS = TableSpec(
    "present_value_forecasts",
    "Next year's expected dividend growth and return at each year's end. Dividends are reinvested at the bill rate.",
    FORECAST_COLUMNS,
    FORECAST_KEY,
)
ORDERS = TableSpec(
    "fractional_orders",
    "Semiparametric estimates of each annual series' order of fractional integration.",
    SOURCE
    + SAMPLE
    + columns("""
        series VARCHAR dividend_growth, price_dividend or return, in logs
        estimator VARCHAR gph, robinson or shimotsu
    """)
    + ESTIMATE
    + columns("bandwidth INTEGER The number of lowest frequencies that were used"),
    key=("source", "sample", "series", "estimator"),
)
_TEST = (
    SOURCE
    + SAMPLE
    + columns("""
        series VARCHAR dividend_growth, price_dividend or return; both for the likelihood ratio
        statistic VARCHAR likelihood_ratio, or the order from gph, robinson or shimotsu
    """)
)
BOOTSTRAP = TableSpec(
    "long_memory_bootstrap",
    "The data's signs of long memory, against samples simulated from the fitted AR(1) model.",
    _TEST
    + columns("""
        in_data DOUBLE Its value in the data
        p_value DOUBLE One-sided: towards a low order of growth or returns, and otherwise towards a high value
        p10 DOUBLE Its 10th percentile in the simulated samples
        p50 DOUBLE Its median there
        p90 DOUBLE Its 90th percentile there
        replications INTEGER The number of simulated samples
    """),
    key=("source", "sample", "series", "statistic"),
)
BOOTSTRAP_DRAWS = TableSpec(
    "long_memory_draws",
    "Each statistic of long_memory_bootstrap in each sample simulated from the fitted AR(1) model.",
    _TEST
    + columns("""
        replication INTEGER The simulated sample's number, from 1
        value DOUBLE The statistic in that sample
    """),
    key=(*BOOTSTRAP.key, "replication"),
)
