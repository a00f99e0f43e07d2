"""The warehouse tables that every daily model fills. A further model builds `COMPONENTS.part(...)`."""

from cf_resources.tables.schema import TableSpec, columns

MODEL_KEY = columns("""
    scope VARCHAR market, or one of consumer, manufacturing, hitech, health and other
    model VARCHAR The model: baseline is the full one, and no_jump has neither jumps nor changing volatility
""")

COMPONENTS = TableSpec(
    "components",
    "Each day's growth split into a persistent mean, a jump and a passing shock. Smoothed: later days inform it. "
    "Models named returns split the market's daily log return instead, net of the effect of dividends.",
    columns("date DATE Trading day")
    + MODEL_KEY
    + columns("""
        mu DOUBLE Posterior mean of the persistent part of year-on-year log growth
        mu_sd DOUBLE Its posterior standard deviation
        mu_p05 DOUBLE Its 5th percentile
        mu_p95 DOUBLE Its 95th percentile
        volatility DOUBLE Posterior mean of the standard deviation of the passing shock
        jump_prob DOUBLE Posterior probability of a jump; null on a day with no observation
        jump_size DOUBLE Posterior mean of the jump, taken as zero when there is none; null on a day with no observation
        shock DOUBLE Posterior mean of the passing shock; mu, jump_size and shock add up to the day's growth
    """),
    key=("date", "scope", "model"),
)
PARAMETERS = TableSpec(
    "parameters",
    "Posterior summaries and convergence diagnostics of each model's parameters.",
    MODEL_KEY
    + columns("""
        parameter VARCHAR The parameter's name
        mean DOUBLE Posterior mean
        sd DOUBLE Posterior standard deviation
        p05 DOUBLE 5th percentile
        p95 DOUBLE 95th percentile
        rhat DOUBLE Rank-normalized R-hat; at most 1.01 when the chains agree
        ess DOUBLE Bulk effective sample size; at least 400 when the summaries can be trusted
    """),
    key=("scope", "model", "parameter"),
)
PARAMETER_DRAWS = TableSpec(
    "parameter_draws",
    "Thinned joint draws from each model's posterior, beside as many from its prior.",
    MODEL_KEY
    + columns("""
        parameter VARCHAR The parameter's name
        draw INTEGER Number of the draw; one number is one joint posterior draw
        posterior DOUBLE A draw from the posterior
        prior DOUBLE A draw from the prior
    """),
    key=("scope", "model", "parameter", "draw"),
)
