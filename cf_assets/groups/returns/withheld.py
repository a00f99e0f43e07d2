"""Which figures of the model with drawn components mislead, and why."""

NEWS_SLOPES = ("beta_1", "gamma_1")
WHY_WITHHELD = (
    "With drawn components there is no figure for beta_1 and gamma_1, nor for the claims that rest on them. A drawn "
    "day's change in mu is nearly all noise, and returns do not inform the draws, so both slopes shrink towards zero "
    "with narrow intervals. In simulations those never held the truth (docs/returns.md)."
)
RESTS_ON_NEWS = f"split_part(claim, ' ', 1) IN {NEWS_SLOPES} OR (claim = 'all' AND hypothesis IN (1, 3))"
