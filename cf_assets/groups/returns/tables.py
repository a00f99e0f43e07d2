"""The warehouse tables of the return model."""

from cf_assets.fitting.component_fits import FIT_TABLES
from cf_assets.fitting.model_tables import COMPONENTS, PARAMETER_DRAWS, PARAMETERS
from cf_resources.storage.withholding import Withheld
from cf_resources.tables.schema import TableSpec, columns

DAYS = TableSpec(
    "return_days",
    "The market's daily return, and the smoothed dividend components that the return model regresses it on.",
    columns("""
        date DATE Trading day
        source VARCHAR Whose return it is: crsp, french, or demo when simulated
        log_return DOUBLE Log of the market's gross return, with dividends; null on a day that the source lacks
        news DOUBLE The day's change in the baseline model's mu, free of the sampling noise in components.mu
        volatility DOUBLE The baseline model's volatility
        log_variance DOUBLE Twice its log
        jump DOUBLE The baseline model's jump_size; zero on a day with no announcement
        shock DOUBLE The baseline model's shock; zero on a day with no announcement
        n_firms INTEGER Matched firms that announced
        expected_volatility DOUBLE The volatility expected from growth up to the day before, at full-sample parameters
        surprise_volatility DOUBLE volatility less expected_volatility
    """),
    key=("date",),
)
HYPOTHESES = TableSpec(
    "return_hypotheses",
    "Probabilities of the four hypotheses on how dividend news moves returns, from the draws in parameter_draws.",
    columns("""
        model VARCHAR returns, returns_split (expected and surprise volatility apart) or returns_drawn
        hypothesis INTEGER Its number in the paper, 1 to 4
        claim VARCHAR One of its claims, or all for the hypothesis as a whole
        probability DOUBLE Its posterior probability; null where `withheld` gives a reason
        prior_probability DOUBLE Its probability before the returns were seen
    """),
    key=("model", "hypothesis", "claim"),
)

RETURN_FITS = tuple(spec.part(f"returns_{spec.name}") for spec in FIT_TABLES)
DRAWN_FIT = tuple(spec.part(f"returns_drawn_{spec.name}") for spec in (COMPONENTS, PARAMETERS, PARAMETER_DRAWS))
DRAWN_HYPOTHESES = HYPOTHESES.part("returns_drawn_hypotheses")

NEWS_SLOPES = ("beta_1", "gamma_1")
WHY_WITHHELD = (
    "With drawn components there is no figure for beta_1 and gamma_1, nor for the claims that rest on them. A drawn "
    "day's change in mu is nearly all noise, and returns do not inform the draws, so both slopes shrink towards zero "
    "with narrow intervals. In simulations those never held the truth (docs/returns.md)."
)
_, _DRAWN_PARAMETERS, _DRAWN_DRAWS = DRAWN_FIT
_IS_NEWS_SLOPE = f"parameter IN {NEWS_SLOPES}"
RESTS_ON_NEWS = f"split_part(claim, ' ', 1) IN {NEWS_SLOPES} OR (claim = 'all' AND hypothesis IN (1, 3))"
WITHHELD = (
    Withheld(_DRAWN_PARAMETERS, _IS_NEWS_SLOPE, ("mean", "sd", "p05", "p95"), WHY_WITHHELD),
    Withheld(_DRAWN_DRAWS, _IS_NEWS_SLOPE, ("posterior",), WHY_WITHHELD),
    Withheld(DRAWN_HYPOTHESES, RESTS_ON_NEWS, ("probability",), WHY_WITHHELD),
)
