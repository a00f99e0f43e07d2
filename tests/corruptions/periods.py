"""A payment that covers another period than it seems to."""

from functools import partial

import numpy as np
import pandas as pd

from tests.corruptions.site import DATES, Among, Site, days, moved, require
from tests.ticker_feed import COUNTS, DIVIDENDS, LISTINGS, SPLITS


def wrong_frequency(site, choose):
    rows = choose(site)
    require(len(rows))
    site.claim(rows.declaration_date)
    site.change(DIVIDENDS, rows, frequency=site.pick(*sorted({1, 2, 4, 12} - {site.firm.frequency})))


def no_frequency(site):
    site.claim()
    site.change(DIVIDENDS, site.regular(), frequency=np.nan)


def _unchanged(site, length):
    """A run of dividends at one rate, with none missing."""
    rows = site.regular()
    is_repeat = (rows.cash_amount.diff() == 0) & (rows.declaration_date.diff() < days(1.5 * site.period))
    last = site.one(rows[is_repeat.rolling(length - 1).sum() == length - 1]).index.item()
    return rows.loc[:last][-length:]


def paid_in_advance(site, periods, how):
    """The next few dividends are paid soon after a regular one, or with it, and then the firm goes on as before."""
    run = _unchanged(site, site.pick(*periods) + 1)
    last, ahead, rows = run[:1], run[1:], site.regular()
    require(len(rows.loc[: last.index.item()]) > site.firm.frequency and ahead.index[-1] != rows.index[-1])
    site.claim(run.declaration_date)
    site.made.is_real = True
    site.spend(site.feed.remove(ahead))
    if how == "with the last":
        site.change(DIVIDENDS, last, cash_amount=round(run.cash_amount.sum(), 6))
        return
    early = last.assign(**moved(last, days(7 * site.rng.integers(2, max(3, site.period // 14)))))
    if how == "one sum":
        site.add(DIVIDENDS, early.assign(cash_amount=round(ahead.cash_amount.sum(), 6)))
    else:
        site.add(DIVIDENDS, early)


def prorated_first(site, decimals):
    """A firm's first dividend is for the days since it listed."""
    rows = site.regular()
    require(len(rows) > site.firm.frequency + 1)
    first = rows[:1]
    share = (first.ex_dividend_date.item() - site.firm.start).days / site.period
    require(0.1 < share < 0.9 and (first.cash_amount.item() * share) > 0.01)
    site.claim(first.declaration_date)
    site.made.is_real = True
    site.change(DIVIDENDS, first, cash_amount=(first.cash_amount * share).round(decimals))


def prorated_last(site, decimals, days_to_close=(0, 1, 2, 3)):
    """A firm that is taken over pays for the days since its last ex-date, and is then delisted."""
    rows, counts = site.regular(), site.rows(COUNTS)
    require(len(rows) > site.firm.frequency + 1 and rows.cash_amount.iloc[-1] == rows.cash_amount.iloc[-2])
    last, before = rows[-1:], rows.ex_dividend_date.iloc[-2]
    require((last.ex_dividend_date.item() - before).days < 1.5 * site.period)
    ex = pd.offsets.BDay().rollback(before + days(site.period * site.rng.uniform(0.3, 0.9)))
    paid = ex + pd.offsets.BDay(site.rng.integers(2, 6))
    closed = paid + days(site.pick(*days_to_close))
    require(closed < site.firm.end and not (site.rows(SPLITS).execution_date > before).any())
    site.claim()
    site.made.is_real = True
    dates = (ex - pd.offsets.BDay(site.rng.integers(5, 11)), ex, ex + pd.offsets.BDay(1), paid)
    amount = (last.cash_amount * (ex - before).days / site.period).round(decimals)
    site.change(DIVIDENDS, last, cash_amount=amount, **dict(zip(DATES, dates, strict=True)))
    site.feed.change(LISTINGS, site.rows(LISTINGS), delisted_utc=closed)
    site.feed.remove(counts[counts.date > closed])


def yearly_extra(site, frequency, weeks_later):
    """Once a year, for some years, the firm adds a dividend of varying size, which the vendor calls regular."""
    rows = site.one(site.regular(), 4 * site.rng.integers(3, 7) - 3)[::4]
    site.claim(rows.declaration_date)
    amounts = rows.cash_amount * site.rng.uniform(1, 4) * np.exp(site.rng.normal(0, 0.4, len(rows)))
    later = days(7 * site.pick(*weeks_later))
    extras = rows.assign(cash_amount=amounts.round(2).clip(lower=0.01), frequency=frequency, **moved(rows, later))
    site.add(DIVIDENDS, extras)


_QUARTERLY, _BETWEEN = "frequency == 4", (3, 4, 5, 6, 7)
_NEW, _GONE = "lists_late and frequency == 4", "leaves_early and frequency == 4"


KINDS = {
    "wrong frequency": {
        "one cell": partial(wrong_frequency, choose=lambda site: site.one(site.regular()[1:-1])),
        "the last cell": partial(wrong_frequency, choose=lambda site: site.regular()[-1:]),
        "a run of cells": partial(wrong_frequency, choose=lambda site: site.dividends((2, 3, 4))),
        "one cell, not quarterly": Among(
            "frequency != 4", partial(wrong_frequency, choose=lambda site: site.one(site.regular()[1:]))
        ),
        "every cell of a yearly payer": Among("frequency == 1", partial(wrong_frequency, choose=Site.regular)),
        "none, for a slow payer": Among("frequency <= 2 and not lists_late and not starts_late", no_frequency),
    },
    "paid in advance": {
        "quarters in one sum": Among("frequency == 4", partial(paid_in_advance, periods=(2, 3, 4), how="one sum")),
        "one quarter": Among("frequency == 4", partial(paid_in_advance, periods=(1,), how="early")),
        "with the last one": Among("frequency == 4", partial(paid_in_advance, periods=(1, 2, 3), how="with the last")),
        "months in one sum": Among("frequency == 12", partial(paid_in_advance, periods=(3, 4, 6), how="one sum")),
    },
    "pro-rated first": {
        "to the day": Among(_NEW, partial(prorated_first, decimals=4)),
        "in cents": Among(_NEW, partial(prorated_first, decimals=2)),
        "not quarterly": Among("lists_late and frequency != 4", partial(prorated_first, decimals=4)),
    },
    "pro-rated last": {
        "to the day": Among(_GONE, partial(prorated_last, decimals=4)),
        "in cents, closing later": Among(_GONE, partial(prorated_last, decimals=2, days_to_close=(3, 7, 14))),
        "not quarterly": Among("leaves_early and frequency != 4", partial(prorated_last, decimals=4)),
    },
    "yearly extra": {
        "flagged yearly": Among(_QUARTERLY, partial(yearly_extra, frequency=1, weeks_later=_BETWEEN)),
        "flagged yearly, same dates": Among(_QUARTERLY, partial(yearly_extra, frequency=1, weeks_later=(0,))),
        "flagged quarterly": Among(_QUARTERLY, partial(yearly_extra, frequency=4, weeks_later=_BETWEEN)),
        "no frequency": Among(_QUARTERLY, partial(yearly_extra, frequency=np.nan, weeks_later=_BETWEEN)),
    },
}
