"""Each payer's chance of a cut at month ends, with the facts that drive it in words, and what then happened."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.special import expit

from cf_models.outlook import cuts
from cf_models.outlook.habits import Features
from cf_models.outlook.panel import as_dates, last_days, month_numbers
from cf_models.outlook.risk import Risk

_ROWS_AT_ONCE = 2**17
_DRIVERS = 3
# A fact that moves the odds by less than a twentieth drives nothing.
_SMALLEST_PART = 0.05
_EXTRA_OVER_LOWEST = np.log(2.5)
# Terms that tell of one fact.
_SAME_FACT = {"high_yield": "yield", "token_yield": "yield"}
# For each fact: the figure to state, its decimals, and the words for it.
_WORDS: dict[str, tuple[Callable[[Features], np.ndarray], int, Callable[[float], str]]] = {
    "yield": (lambda facts: np.exp(facts["yield"]), 3, lambda x: f"Yield of {x:.1%}" if x else "Yield under 0.1%"),
    "yield_over_usual": (
        lambda facts: np.expm1(facts["yield"] - facts["usual_yield"]),
        2,
        "Yield {:.0%} above its usual level".format,
    ),
    "fall": (lambda facts: -np.expm1(facts["fall"]), 2, "Price {:.0%} below its year's high".format),
    "quarter_return": (
        lambda facts: np.expm1(facts["quarter_return"]),
        2,
        lambda x: f"Price {'up' if x > 0 else 'down'} {abs(x):.0%} in three months",
    ),
    "volatility": (lambda facts: facts["volatility"], 2, "Volatility of {:.0%} a year".format),
    "raised": (
        lambda facts: facts["raises"],
        0,
        lambda x: "Raised in the last year" if x else "No raise in the last year",
    ),
    "cut": (lambda facts: facts["cuts"], 0, lambda _: "Cut in the last year"),
    "leap": (lambda facts: np.expm1(facts["over_lowest"]), 2, "Rate {:.0%} above a recent one".format),
    "slowness": (lambda facts: facts["frequency"], 0, lambda x: f"Pays only {'once' if x == 1 else 'twice'} a year"),
    "is_variable": (lambda facts: facts["is_variable"], 0, lambda _: "Its dividend varies"),
    "lateness": (lambda facts: facts["days_late"], 0, "Payment {:.0f} days overdue".format),
}


def cut_risks(risk: Risk, last_day: int) -> pd.DataFrame:
    """A row for each payer on each month's last trading day, and on `last_day`."""
    rows, day = cuts.payers_on(risk.panel, np.union1d(cuts.month_ends(risk.panel, last_day), [last_day]))
    batches = np.split(np.lexsort([rows, day]), range(_ROWS_AT_ONCE, len(rows), _ROWS_AT_ONCE))
    return pd.concat((_risks(risk, rows[each], day[each]) for each in batches), ignore_index=True)


def _risks(risk: Risk, rows: np.ndarray, day: np.ndarray) -> pd.DataFrame:
    facts = risk.facts(rows, day)
    has_price = np.isfinite(facts["yield"])
    priced, unpriced = (risk.parts(model, facts, day) for model in ("priced", "unpriced"))
    parts = {name: np.where(has_price, part, unpriced.get(name, 0)) for name, part in priced.items()}
    may_be_extra = (rows == risk.panel.first[rows]) | (facts["over_lowest"] > _EXTRA_OVER_LOWEST)
    figures = {
        "p_cut": expit(sum(parts.values())),
        "dividend_yield": np.exp(facts["yield"]),
        "usual_yield": np.where(has_price, np.exp(facts["usual_yield"]), np.nan),
        "fall_from_high": 1 - np.exp(facts["fall"]),
        "quarter_return": np.expm1(facts["quarter_return"]),
        "volatility": facts["volatility"],
    }
    return (
        risk.panel.named(rows)
        .assign(date=as_dates(day), has_price=has_price, may_be_extra=may_be_extra, **_drivers(facts, parts))
        .assign(**{name: values.round(6) for name, values in figures.items()})
    )


def _drivers(facts: Features, parts: Features) -> Features:
    """The facts that do most to put the chance above an ordinary payer's, or below it if that is where it lies."""
    pulls = np.stack([sum(v for term, v in parts.items() if _SAME_FACT.get(term, term) == name) for name in _WORDS], 1)
    pulls *= np.where(pulls.sum(axis=1, keepdims=True) < 0, -1, 1)
    ranked, drivers = np.argsort(-pulls, axis=1, kind="stable")[:, :_DRIVERS], np.full((len(pulls), _DRIVERS), None)
    is_driver = np.take_along_axis(pulls, ranked, axis=1) >= _SMALLEST_PART
    for number, (figure, decimals, words) in enumerate(_WORDS.values()):
        row, place = np.nonzero(is_driver & (ranked == number))
        values, which = np.unique(figure(facts)[row].astype(float).round(decimals), return_inverse=True)
        drivers[row, place] = np.array([words(value) for value in values], dtype=object)[which]
    return {f"driver_{place + 1}": drivers[:, place] for place in range(_DRIVERS)}


def cut_outcomes(risk: Risk, last_day: int) -> pd.DataFrame:
    """For the sample, at the month ends that lie a year back or more, as far as is known on `last_day`."""
    panel, ends = risk.panel, cuts.month_ends(risk.panel, last_day)
    rows, day = cuts.payers_on(panel, ends[last_days(month_numbers(ends) + 12) <= last_day])
    rate = cuts.rates_a_year_on(risk.prices, rows, day, last_day)
    came = {"date": as_dates(day), "rate_ratio": rate.round(6), "was_cut": rate <= 1 - cuts.DEEP_CUT}
    outcomes = pd.DataFrame({"security_id": panel.securities[panel.firm[rows]], **came})
    return outcomes[panel.in_sample[rows]].dropna(ignore_index=True)
