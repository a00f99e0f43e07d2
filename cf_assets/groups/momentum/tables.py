"""The warehouse tables of the momentum paper: the portfolios' rules, the economy, and the models' results."""

from cf_resources.tables.schema import TableSpec, columns

RULES = TableSpec(
    "momentum_rules",
    "One row: the rules that the momentum portfolios were built with.",
    columns("""
        breakpoints VARCHAR french to use Kenneth French's where they are given, or own
        drop_smallest DOUBLE The share of stocks left out each month for their low average market value
        adjust_for_repurchases BOOLEAN Whether a fall in shares counts as a payout
    """),
    key=("breakpoints",),
)
BOOK_RULES = TableSpec(
    "momentum_book_rules",
    "One row: how book equity was defined.",
    columns("common_equity_only BOOLEAN Whether it starts from common equity, as the paper's does, or stockholders'"),
    key=("common_equity_only",),
)
ECONOMY = TableSpec(
    "momentum_economy",
    "The quarterly series that the portfolios are deflated by and compared with.",
    columns("""
        date DATE The last calendar day of the quarter
        deflator DOUBLE The price index of personal consumption
        inflation DOUBLE Its rise over the quarter, as a decimal
        risk_free DOUBLE A quarter of the three-month bill's yield at the start, or else one-month bills compounded
        consumption_growth DOUBLE Log growth of real spending on nondurables and services
    """),
    key=("date",),
)

_FIT = columns("""
    source VARCHAR crsp, french, fred for consumption, or demo when simulated
    sample VARCHAR The years of consumption that the model is fitted to, as 1963-2013
    portfolio_set VARCHAR As in portfolio_quarters; economy for consumption's own parameters
    portfolio VARCHAR The portfolio, or consumption
    model VARCHAR base (dividends load on expected consumption growth alone), two_factor, or consumption
""")
_KEY = tuple(column.name for column in _FIT)

PARAMETERS = TableSpec(
    "momentum_parameters",
    "Posterior summaries of the quarterly models of consumption and of each portfolio's dividends.",
    _FIT
    + columns("""
        parameter VARCHAR mu_c, sigma_c, delta_x, sigma_x; mu_d, phi, sigma_d; and delta_y, sigma_y, rho
        mean DOUBLE Posterior mean
        sd DOUBLE Posterior standard deviation
        p05 DOUBLE 5th percentile
        median DOUBLE Posterior median, at which moments and prices are computed
        p95 DOUBLE 95th percentile
        rhat DOUBLE Rank-normalized R-hat; at most 1.01 when the chains agree
        ess DOUBLE Bulk effective sample size; at least 400 when the summaries can be trusted
    """),
    key=(*_KEY, "parameter"),
)
MOMENTS = TableSpec(
    "momentum_moments",
    "Moments of quarterly real log dividend growth, in the data and in 1,000 samples simulated from each model.",
    _FIT
    + columns("""
        moment VARCHAR mean, sd, or the autocorrelations ac1, ac2 and ac3
        data DOUBLE Its value in the data
        p05 DOUBLE Its 5th percentile over the simulated samples
        median DOUBLE Its median over them
        p95 DOUBLE Its 95th percentile over them
    """),
    key=(*_KEY, "moment"),
)
PREMIA = TableSpec(
    "momentum_premia",
    "Each portfolio's average excess return, beside the risk premium and price that each model implies.",
    _FIT
    + columns("""
        first_date DATE End of the first quarter of dividend growth that is fitted
        last_date DATE End of the last
        n_quarters INTEGER Quarters with dividend growth
        excess_return DOUBLE Average real excess return a quarter, in the data
        risk_premium DOUBLE The model's average premium a quarter; with no finite price, that of the farthest dividends
        price_dividend DOUBLE The model's average price over a year's dividends; null where it is infinite
        long_run_discount DOUBLE Quarterly rate at which distant dividends lose value; a finite price needs it positive
    """),
    key=_KEY,
)
STATES = TableSpec(
    "momentum_states",
    "The factors of dividend growth by quarter, and the prices they imply. Smoothed: later data inform them.",
    _FIT
    + columns("""
        date DATE The last calendar day of the quarter
        x DOUBLE Posterior median of next quarter's expected consumption growth, less its long-run mean
        y DOUBLE Posterior median of the portfolio's own factor; zero in the base model
        price_dividend DOUBLE Price over a year's dividends; null where it is infinite
        risk_premium DOUBLE Expected excess return a quarter; with no finite price, that of the farthest dividends
    """),
    key=(*_KEY, "date"),
)
