"""One event, several rows."""

from functools import partial

import numpy as np
import pandas as pd

from tests.corruptions.site import DATES, days, moved
from tests.ticker_feed import DIVIDENDS, SPLITS


def copy_with_dates_off(site, columns):
    row = site.dividend()
    site.add(DIVIDENDS, row.assign(**moved(row, pd.offsets.BDay(site.pick(-2, -1, -1, 1, 1, 2, 3)), columns)), row)


def copy_with_amount_off(site):
    row = site.dividend()
    rounded = row.cash_amount.round(site.pick(2, 3))
    if rounded.item() in (0, row.cash_amount.item()):
        rounded = (row.cash_amount * 1.01).round(5)
    site.add(DIVIDENDS, row.assign(cash_amount=rounded), row)


def copy_with_both_off(site):
    row = site.dividend()
    amount = (row.cash_amount * (1 + site.pick(-1, 1) * site.rng.uniform(0.002, 0.02))).round(5)
    site.add(DIVIDENDS, row.assign(cash_amount=amount, **moved(row, pd.offsets.BDay(site.pick(-1, 1)), DATES[1:])), row)


def copy_without_declaration(site):
    row = site.dividend()
    site.add(DIVIDENDS, row.assign(declaration_date=pd.NaT, **moved(row, pd.offsets.BDay(1), DATES[1:3])), row)


def stale_amount(site):
    """Beside a changed dividend the feed keeps a row at the amount before."""
    rows = site.regular()
    before = rows.cash_amount.shift()
    row = site.dividend(rows[np.log(rows.cash_amount / before).abs() > 0.04])
    site.add(DIVIDENDS, row.assign(cash_amount=before), row)


def split_copy(site, days_off, percent_off):
    row = site.split()
    site.claim()
    copy = row.assign(execution_date=row.execution_date + pd.offsets.BDay(site.pick(*days_off)))
    if percent_off:
        copy = copy.assign(split_from=row.split_from * 100, split_to=row.split_to * (100 + site.pick(*percent_off)))
    site.add(SPLITS, copy, row)


def spurious_split(site):
    row = site.split()
    site.claim()
    true = (row.split_from.item(), row.split_to.item())
    old, new = site.pick(*sorted({(1, 2), (2, 3), (1, 3), (4, 5), true[::-1]} - {true}))
    site.add(SPLITS, row.assign(split_from=old, split_to=new), row)


def in_later_file(rows):
    return rows.assign(file=f"dividends_corrections_{rows.pay_date.dt.year.item()}")


def correction_moves(site, columns, shifts):
    row = site.dividend()
    site.change(DIVIDENDS, row, **moved(row, days(site.pick(*shifts)), columns))
    site.add(DIVIDENDS, in_later_file(row))


def correction_changes(site):
    row = site.dividend()
    site.change(DIVIDENDS, row, cash_amount=(row.cash_amount * site.pick(0.5, 0.8, 0.95, 1.1, 1.5, 2, 10)).round(5))
    site.add(DIVIDENDS, in_later_file(row))


def correction_cancels(site, in_rhythm):
    """A dividend that was never paid: the next in the rhythm where the firm stopped, or one between two."""
    rows, period = site.regular(), 364 // site.firm.frequency
    before_gap = rows[rows.declaration_date.diff().shift(-1) > days(1.7 * period)]
    row = site.dividend(before_gap if in_rhythm else rows[:-1])
    phantom = row.assign(**moved(row, days(period if in_rhythm else period // 2)))
    site.add(DIVIDENDS, phantom)
    site.add(DIVIDENDS, in_later_file(phantom.assign(cash_amount=0.0)))


KINDS = {
    "dividend copy": {
        "ex-date off": partial(copy_with_dates_off, columns=DATES[1:3]),
        "declaration off": partial(copy_with_dates_off, columns=DATES[:1]),
        "every date off": partial(copy_with_dates_off, columns=DATES),
        "amount rounded": copy_with_amount_off,
        "date and amount off": copy_with_both_off,
        "no declaration date": copy_without_declaration,
    },
    "stale amount": {"same dates": stale_amount},
    "split copy": {
        "date off": partial(split_copy, days_off=(-3, -1, 1, 2, 4), percent_off=()),
        "ratio off": partial(split_copy, days_off=(0, 0, 1), percent_off=(-1, 1)),
    },
    "spurious split": {"same day": spurious_split},
    "correction file": {
        "moves the ex-date": partial(correction_moves, columns=DATES[1:], shifts=(-7, -3, 2, 7, 10, 14, 21)),
        "moves every date": partial(correction_moves, columns=DATES, shifts=(-7, -2, -1, 1, 3, 7)),
        "changes the amount": correction_changes,
        "cancels one in the rhythm": partial(correction_cancels, in_rhythm=True),
        "cancels one between": partial(correction_cancels, in_rhythm=False),
    },
}
