"""Probabilities of PST's hypotheses 1-4 (section 5.2), each as a whole and claim by claim."""

import pandas as pd

WHOLE = "all"


def probabilities(draws: pd.DataFrame, regressors: pd.DataFrame, negligible: float) -> pd.DataFrame:
    """Columns hypothesis, claim and probability, from joint draws with a column a parameter.

    No continuous posterior gives a slope of exactly zero any probability. Here a slope counts as zero if one
    standard deviation of its regressor moves the return by less than `negligible`.
    """
    d = draws
    volatility = [name for name in d.columns if name.startswith("beta_2")]
    hypotheses = {
        1: {
            "beta_1 > 0": d.beta_1 > 0,
            "beta_3 is negligible": d.beta_3.abs() * regressors.jump.std() < negligible,
            "beta_4 is negligible": d.beta_4.abs() * regressors.shock.std() < negligible,
        },
        2: {f"{name} > 0": d[name] > 0 for name in volatility},
        3: {"gamma_1 < 0": d.gamma_1 < 0, "gamma_2 > 0": d.gamma_2 > 0, "gamma_3 < 0": d.gamma_3 < 0},
        4: {"lambda_2 < 0": d.lambda_2 < 0, "lambda_3 < 0": d.lambda_3 < 0},
    }
    rows = []
    for number, claims in hypotheses.items():
        held = pd.DataFrame(claims)
        held[WHOLE] = held.all(axis=1)
        rows += [(number, claim, share) for claim, share in held.mean().items()]
    return pd.DataFrame(rows, columns=["hypothesis", "claim", "probability"])
