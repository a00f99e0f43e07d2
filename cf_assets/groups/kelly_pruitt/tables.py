"""The warehouse tables of the three-pass filter."""

from cf_assets.fitting.markets import FORECAST_COLUMNS, FORECAST_KEY, SAMPLE, SOURCE
from cf_resources.tables.schema import TableSpec, columns

_PORTFOLIOS = columns("portfolios VARCHAR French's dataset whose book-to-market ratios were used")
FORECASTS = TableSpec(
    "kelly_pruitt_forecasts",
    "The three-pass filter's forecasts by month. Growth is that of twelve months' dividends, not reinvested.",
    FORECAST_COLUMNS + _PORTFOLIOS,
    FORECAST_KEY,
)
FITS = TableSpec(
    "kelly_pruitt_fits",
    "How well the three-pass filter forecasts, over the twelve-month periods that end within each sample.",
    SOURCE
    + _PORTFOLIOS
    + SAMPLE
    + columns("""
        target VARCHAR dividend_growth or return
        r2_in_sample DOUBLE R² of one fit to the sample
        n_obs INTEGER Months in that fit; their periods overlap
        r2_out_of_sample DOUBLE Share of the historical mean's squared error removed by forecasts from past data only
        n_out_of_sample INTEGER Months that have such a forecast
    """),
    key=("source", "portfolios", "sample", "target"),
)
