"""Splits, and the basis and unit of amounts and counts."""

from functools import partial

import pandas as pd

from tests.corruptions.site import ALWAYS, Among, days, require
from tests.ticker_feed import COUNTS, DATED_BY, DIVIDENDS, MASSIVE, SPLITS


def restated(site, records, wholly, decimals=6):
    """Earlier rows are put on the basis after every split, or only those of the 1 to 3 years before one split."""
    splits = site.split(after_days=400 if wholly else 900)
    day = splits.execution_date.item()
    since = ALWAYS[0] if wholly else day - days(site.rng.integers(330, min((day - site.firm.start).days - 300, 1100)))
    splits = site.rows(SPLITS) if wholly else splits
    site.claim()
    site.made.rivals += list(splits.index)
    for record in records:
        rows = site.rows(record)
        factor = pd.Series(1.0, rows.index)
        for split in splits.itertuples():
            # An amount is for a share held the day before its ex-date.
            last = split.execution_date - days(record == COUNTS)
            factor[rows[DATED_BY[record]].between(since, last)] *= split.split_to / split.split_from
        rows = rows[factor != 1]
        if record == COUNTS:
            site.change(record, rows, shares=rows.shares * factor)
        else:
            site.change(record, rows, cash_amount=(rows.cash_amount / factor).round(decimals))


def counts_in_other_unit(site, factors, lengths=None):
    rows = site.rows(COUNTS)
    if lengths:
        rows = site.one(rows, site.pick(*lengths))
    site.claim(rows.date if lengths else None)
    site.change(COUNTS, rows, shares=(rows.shares * site.pick(*factors)).round(3))


def old_counts(site, repeated):
    """For the firm's last 2 to 4 years the feed has no new count, or repeats its last one under new dates."""
    rows, length = site.rows(COUNTS), site.rng.integers(24, 49)
    require(len(rows) > length + 6)
    # Counts that miss a split put the firm's earlier years in doubt too.
    site.claim(None if len(site.rows(SPLITS)) else rows.date[-length:])
    site.made.rivals.append(rows.index[-length - 1])
    if repeated:
        site.change(COUNTS, rows[-length:], shares=rows.shares.iloc[-length - 1])
    else:
        site.spend(site.feed.remove(rows[-length:]))


def spin_off(site, ratios):
    """The price adjustment for a spin-off is listed as a split. Neither the amount nor the count moves."""
    day = pd.offsets.BDay().rollforward(site.midlife())
    require(not (site.rows(SPLITS).execution_date - day).abs().lt(days(400)).any())
    site.claim()
    row = {"ticker": site.firm.ticker, "permno": site.firm.permno, "file": "splits", "layout": MASSIVE}
    ratio = {"execution_date": day, "split_from": 1000, "split_to": site.pick(*ratios)}
    site.add(SPLITS, pd.DataFrame([row | ratio]))


def unlisted_split(site, is_reverse=False, months_late=(0,), is_uncounted=False):
    """No file has the split. The counts show it at once, or months late, or begin only after it."""
    row, counts = site.split(after_days=400), site.rows(COUNTS)
    day, ratio = row.execution_date.item(), row.split_to.item() / row.split_from.item()
    paid = site.regular().ex_dividend_date
    require((ratio < 1) == is_reverse and (paid < day).any() and (paid > day).any())
    first_count = day + days(site.rng.integers(100, 500))
    require(not is_uncounted or (counts.date > first_count).any())
    site.claim()
    site.spend(site.feed.remove(row))
    late = counts[counts.date >= day][: site.pick(*months_late)]
    site.change(COUNTS, late, shares=late.shares / ratio)
    if is_uncounted:
        site.spend(site.feed.remove(counts[counts.date <= first_count]))


_YEARLY, _ONCE = "stock_dividends > 1", "stock_dividends == 1"


KINDS = {
    "restated amounts": {
        "wholly": partial(restated, records=[DIVIDENDS], wholly=True),
        "partly": partial(restated, records=[DIVIDENDS], wholly=False),
        "with the counts": partial(restated, records=[DIVIDENDS, COUNTS], wholly=True),
    },
    "restated counts": {
        "wholly": partial(restated, records=[COUNTS], wholly=True),
        "partly": partial(restated, records=[COUNTS], wholly=False),
    },
    "count unit": {
        "one row": partial(counts_in_other_unit, factors=(1e-3, 1e-6, 1e3), lengths=(1,)),
        "a run": partial(counts_in_other_unit, factors=(1e-3, 1e-6, 1e3), lengths=(2, 3, 6, 12, 18)),
    },
    "firm's count unit": {
        "thousands": partial(counts_in_other_unit, factors=(1e-3,)),
        "millions": partial(counts_in_other_unit, factors=(1e-6,)),
    },
    "old count": {
        "counts stop": partial(old_counts, repeated=False),
        "count repeated": partial(old_counts, repeated=True),
    },
    "restated stock dividend": {
        "every year's": Among(_YEARLY, partial(restated, records=[DIVIDENDS], wholly=True)),
        "to four decimals": Among(_YEARLY, partial(restated, records=[DIVIDENDS], wholly=True, decimals=4)),
        "the only one": Among(_ONCE, partial(restated, records=[DIVIDENDS], wholly=True)),
    },
    "spin-off": {
        "as a stock dividend": partial(spin_off, ratios=(1020, 1040, 1050, 1100)),
        "as a small split": partial(spin_off, ratios=(1150, 1200, 1250)),
        "as a large split": partial(spin_off, ratios=(1500, 2000)),
    },
    "unlisted split": {
        "forward": unlisted_split,
        "reverse": partial(unlisted_split, is_reverse=True),
        "counts late": partial(unlisted_split, months_late=(2, 3, 4, 5)),
        "before the first count": partial(unlisted_split, is_uncounted=True),
    },
}
