"""An amount that is not the one declared."""

from functools import partial

import numpy as np

from tests.corruptions.site import require
from tests.ticker_feed import DIVIDENDS


def wrong_unit(site, factor):
    row = site.dividend()
    site.change(DIVIDENDS, row, cash_amount=(row.cash_amount * factor).round(7))


def rounded(site, lengths, to_cents):
    rows = site.dividends(lengths)
    amounts = to_cents(rows.cash_amount * 100) / 100
    require(((amounts / rows.cash_amount - 1).abs() > 0.004).all() and (amounts > 0).all())
    site.change(DIVIDENDS, rows, cash_amount=amounts)


def foreign_amount(site, rates, lengths=(1,), currency="USD"):
    """The amount for holders abroad stands in place of the dollars. The rate of exchange drifts."""
    rows = site.dividends(lengths)
    rate = site.rng.uniform(*site.pick(*rates)) * np.exp(site.rng.normal(0, 0.015, len(rows)))
    site.change(DIVIDENDS, rows, cash_amount=(rows.cash_amount * rate).round(site.pick(4, 6)), currency=currency)


def _half_up(cents):
    return np.floor(cents + 0.5 + 1e-9)


def _truncated(cents):
    return np.floor(cents + 1e-9)


_NEAR_PAR, _FAR_FROM_PAR = ((0.86, 0.95), (1.05, 1.15)), ((0.62, 0.82), (1.22, 1.55))


KINDS = {
    "wrong unit": {
        "in cents": partial(wrong_unit, factor=100),
        "a hundredth": partial(wrong_unit, factor=0.01),
        "tenfold": partial(wrong_unit, factor=10),
    },
    "rounded amount": {
        "one row": partial(rounded, lengths=(1,), to_cents=_half_up),
        "one row, cut off": partial(rounded, lengths=(1,), to_cents=_truncated),
        "two in a row": partial(rounded, lengths=(2,), to_cents=_half_up),
    },
    "foreign amount": {
        "near par": partial(foreign_amount, rates=_NEAR_PAR),
        "far from par": partial(foreign_amount, rates=_FAR_FROM_PAR),
        "two in a row": partial(foreign_amount, rates=_NEAR_PAR + _FAR_FROM_PAR, lengths=(2,)),
        "marked as foreign": partial(foreign_amount, rates=((1.22, 1.4),), currency="CAD"),
    },
}
