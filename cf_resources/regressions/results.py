"""The warehouse tables that hold regressions and the forecast contest."""

from cf_resources.tables.schema import TableSpec, columns

_SPECIFICATION = columns("""
    table_id VARCHAR pst_2, pst_3, pst_4, pst_6, pst_7, pst_surprise, covid_2, covid_3, or a table of cashflow.toml
    panel VARCHAR The panel of that table
    specification VARCHAR The column of that panel
    timing VARCHAR smoothed, on components that later days inform, or realtime, on those known on each day
""")
SPECIFICATION_KEY = tuple(column.name for column in _SPECIFICATION)

REGRESSIONS = TableSpec(
    "regressions",
    "Least-squares estimates with Newey-West errors. regression_specifications has samples, and what is missing.",
    _SPECIFICATION
    + columns("""
        term VARCHAR constant, or a variable with any offset in periods, as in vix[t-1]
        estimate DOUBLE The coefficient; in a table of correlations, the correlation
        std_error DOUBLE Its Newey-West standard error, with no small-sample correction
        t_stat DOUBLE estimate over std_error
        r2 DOUBLE R² of the regression, as a decimal
        n_obs INTEGER Number of observations
        p_value DOUBLE Two-sided, from Student's t
        adjusted_r2 DOUBLE R² adjusted for the number of terms
        block_f DOUBLE Wald F statistic for all of this variable's terms being zero, where the table asks for it
        block_p_value DOUBLE Its p-value
        doubt VARCHAR Why std_error is probably too small: small_sample, one_row (one decides it) or persistent (errors)
        smoothed_estimate DOUBLE On a realtime row, the estimate from smoothed components on the very same dates
        smoothed_t_stat DOUBLE Its t-statistic
        label VARCHAR The term as it is printed
        variable_label VARCHAR Its variable as it is printed
        is_component BOOLEAN Whether the term differs between the two timings
        position INTEGER The term's place in its specification
    """),
    key=(*SPECIFICATION_KEY, "term"),
)
SPECIFICATIONS = TableSpec(
    "regression_specifications",
    "Every declared regression, estimated or not.",
    _SPECIFICATION
    + columns("""
        kind VARCHAR regression, standardized, encompassing, each or correlations
        dependent VARCHAR The dependent variable as it is printed
        is_predictive BOOLEAN Whether all that it covers is later than every regressor
        frequency VARCHAR daily, monthly, quarterly or annual
        newey_west_lags INTEGER Lags in the Bartlett kernel
        first_date DATE The first period t of the sample, by its last day
        last_date DATE The last period t of the sample
        market_source VARCHAR The source of the market's returns or dividends, where it uses them
        missing VARCHAR What could not be estimated and what would supply it, a line a cause
        title VARCHAR The table's title
        note VARCHAR The table's note
        panel_title VARCHAR The panel's title
        position INTEGER The specification's place in its table
    """),
    key=SPECIFICATION_KEY,
)

_CONTEST = columns("""
    target VARCHAR Log growth of dividends (the market's twelve-month sum), gdp or consumption
    horizon VARCHAR quarter or year
    model VARCHAR The forecaster; docs/regressions.md lists them
""")
_DIVIDENDS = columns(
    "dividend_series VARCHAR For dividends: sp500_d12, as published, or the market whose returns imply them"
)
CONTEST_FORECASTS = TableSpec(
    "contest_forecasts",
    "Each forecast in the out-of-sample contest, made from what had been published by its date.",
    _CONTEST
    + columns("""
        date DATE The end of the quarter at which it was made
        forecast DOUBLE Expected log growth over the horizon
        outcome DOUBLE What followed, as last revised; null until it is known
    """)
    + _DIVIDENDS,
    key=("target", "horizon", "model", "date"),
)
FORECAST_CONTEST = TableSpec(
    "forecast_contest",
    "Out-of-sample scores on mu's dates: each forecaster against the mean and the autoregression, and mu against all.",
    _CONTEST
    + columns("""
        benchmark VARCHAR The forecaster that it is compared with
        n_forecasts INTEGER Dates on which both made a forecast whose outcome is known
        first_date DATE The first of them
        last_date DATE The last of them
        rmse DOUBLE The model's root mean squared error
        benchmark_rmse DOUBLE The benchmark's
        r2 DOUBLE Out-of-sample R²: the share of the benchmark's squared error removed; negative for a loss
        clark_west DOUBLE Clark and West's t-statistic. Noise often has a large one here, so go by p_value
        p_value DOUBLE The share of placebos, noise as persistent as the model, that score as well; 1 for a loss
        margin_p_value DOUBLE One-sided, for the model being no more accurate than the benchmark
        missing VARCHAR Why there is no score, and what would supply one
    """)
    + _DIVIDENDS,
    key=("target", "horizon", "model", "benchmark"),
)
GROWTH_COMPARISONS = TableSpec(
    "growth_comparisons",
    "The regression variables that Figures 6 and 7 of Pettenuzzo, Sabbatucci and Timmermann draw, while mu exists.",
    columns("""
        frequency VARCHAR monthly, quarterly or annual
        variable VARCHAR A built-in regression variable; a forecast is dated when its outcome ends
        date DATE The last day of the period
        value DOUBLE Log growth
    """),
    key=("frequency", "variable", "date"),
)
FUTURES_VOLATILITY = TableSpec(
    "futures_volatility",
    "GARCH(1,1) volatility of each dividend future's daily log return, with parameters from its whole history.",
    columns("""
        name VARCHAR The contract's name in series, such as dividend_futures_2021
        date DATE Trading day
        volatility DOUBLE Standard deviation of the day's return, given the days before it
    """),
    key=("name", "date"),
)
