"""The warehouse tables that only the industry model fills."""

from cf_assets.fitting.model_tables import MODEL_KEY
from cf_resources.tables.schema import TableSpec, columns

IDENTIFICATION = TableSpec(
    "identification",
    "Whether the data identify each parameter of the industry model, or its prior decides it.",
    MODEL_KEY
    + columns("""
        parameter VARCHAR The parameter's name
        width DOUBLE The width of the posterior's 90% interval, over the prior's
        shift DOUBLE The distance between their medians, over the width of the prior's 90% interval
        identified BOOLEAN Whether width is below 0.7 or shift above 0.5
    """),
    key=("scope", "model", "parameter"),
)
RESIDUAL_QUANTILES = TableSpec(
    "residual_quantiles",
    "QQ plots of the industry model's standardized shocks, drawn from the posterior.",
    MODEL_KEY
    + columns("""
        normal DOUBLE A quantile of the standard normal
        observed DOUBLE The same quantile of the shocks
    """),
    key=("scope", "model", "normal"),
)
GRID_ERRORS = TableSpec(
    "grid_errors",
    "The error of the grid on which the industry model integrates volatility out.",
    MODEL_KEY
    + columns("""
        grid_error DOUBLE Posterior standard deviation of the log likelihood's change on a grid twice as fine
    """),
    key=("scope", "model"),
)

_RESPONSES = columns("""
    mu DOUBLE Expected persistent growth, averaged over the posterior
    mu_p05 DOUBLE Its 5th percentile over the parameters' posterior
    mu_p95 DOUBLE Its 95th percentile
    jump_prob DOUBLE Probability of a jump on a day with announcements, averaged over the posterior
    jump_prob_p05 DOUBLE Its 5th percentile
    jump_prob_p95 DOUBLE Its 95th percentile
    volatility DOUBLE Standard deviation of the passing shock at the expected log-variance: the posterior median
    volatility_p05 DOUBLE Its 5th percentile
    volatility_p95 DOUBLE Its 95th percentile
    identified BOOLEAN Whether the data identify all three of the scope's coefficients on the suspension rate
    is_extrapolated BOOLEAN Whether the rate, summed over the last 252 days, has exceeded any such sum in the data
""")
SUSPENSION_RESPONSES = TableSpec(
    "suspension_responses",
    "What the industry model expects after 252 trading days at a lasting suspension rate, from the sample's means.",
    MODEL_KEY + columns("rate DOUBLE The share of each day's announcers that have suspended") + _RESPONSES,
    key=("scope", "model", "rate"),
)
SUSPENSION_SCENARIOS = TableSpec(
    "suspension_scenarios",
    "What the industry model expects on each day of the scenarios in `industry.scenarios`, from the sample's means.",
    MODEL_KEY
    + columns("""
        scenario VARCHAR Its name in the settings
        day INTEGER Trading days since it began
        rate DOUBLE The share of that day's announcers that have suspended
    """)
    + _RESPONSES,
    key=("scope", "model", "scenario", "day"),
)
