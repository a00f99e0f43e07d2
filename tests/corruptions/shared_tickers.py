"""One ticker, several securities."""

from functools import partial

import numpy as np
import pandas as pd

from tests.corruptions.site import Among, days, moved, require
from tests.ticker_feed import COUNTS, DATED_BY, DIVIDENDS, LISTINGS


def reused_ticker(site, lists_both, days_free=(20, 330)):
    """A new firm takes the ticker of one that left within the year. Some lists keep only its present holder."""
    gone = site.other_firm((site.firm.start - site.feed.firms.end).between(*map(days, days_free)))
    site.claim()
    for record in site.feed.clean:
        site.change(record, site.rows(record), ticker=gone.ticker)
    if not lists_both:
        site.spend(site.feed.remove(site.feed.rows(LISTINGS, gone.permno)))


def ticker_taken_over(site, counts_follow):
    """An old firm takes the ticker of one that it bought, which the list forgets.

    Where counts are fetched by today's CIK, the ticker has the buyer's for all its history.
    """
    firms, listing = site.feed.firms, site.rows(LISTINGS)
    gone = site.other_firm(firms.end.between(site.firm.start + days(400), site.firm.end - days(400)))
    site.claim()
    day = gone.end + days(1)
    site.spend(site.feed.remove(site.feed.rows(LISTINGS, gone.permno)))
    site.feed.change(LISTINGS, listing, delisted_utc=gone.end)
    site.feed.add(LISTINGS, listing.assign(ticker=gone.ticker))
    site.made.rivals += list(site.feed.rows(DIVIDENDS, gone.permno).index)
    for record, dated_by in DATED_BY.items():
        rows = site.rows(record)
        is_later = rows.get("declaration_date", rows[dated_by]) >= day
        site.feed.change(record, rows[is_later], ticker=gone.ticker)
        if record == COUNTS and counts_follow:
            site.feed.remove(site.feed.rows(COUNTS, gone.permno))
            site.add(COUNTS, rows[~is_later].assign(ticker=gone.ticker))


def fund_had_the_ticker(site, frequencies, amounts, is_listed=False):
    """A fund paid under the ticker until some months before the firm's first dividend, and has no counts."""
    rows, frequency = site.regular(), site.pick(*frequencies)
    require(len(rows))
    first = rows[:1]
    before = site.rng.integers(200, 800) + np.arange(site.rng.integers(2, 4) * frequency)[::-1] * 365 // frequency
    paid = first.iloc[[0] * len(before)]
    paid = paid.assign(**moved(paid, -pd.to_timedelta(before // 7, "W").to_numpy()), frequency=frequency)
    paid = paid[paid.declaration_date > site.feed.firms.start.min()]
    require(len(paid) >= 2)
    site.claim()
    site.made.is_of_another = True
    wobble = np.exp(site.rng.normal(0, site.pick(0, 0.15), len(paid)))
    site.add(DIVIDENDS, paid.assign(cash_amount=(site.rng.uniform(*amounts) * wobble).round(4)), first)
    if is_listed:
        closed = paid.pay_date.max() + days(site.rng.integers(5, 60))
        fund = {"type": "ETF", "name": "Simulated Income ETF", "cik": None, "sic_code": np.nan, "delisted_utc": closed}
        site.add(LISTINGS, site.rows(LISTINGS).assign(**fund))


def colliding_preferred(site, spellings, is_listed=False):
    """Another issuer's preferred has this firm's ticker, but for a mark or a lower-case letter. It has no counts."""
    issuer = site.other_firm((site.feed.firms.frequency == 4) & (site.feed.firms.start <= site.firm.start))
    site.claim()
    rows = site.feed.rows(DIVIDENDS, issuer.permno).query("dividend_type == 'CD'")
    rows = rows[rows.declaration_date.between(site.firm.start, site.firm.end)]
    rows = site.one(rows, site.rng.integers(6, 13))
    site.made.is_of_another = True
    root = issuer.ticker[-3:]
    ticker = root + site.pick(*spellings).format(site.pick(*"BCDEFGHJKL"))
    site.respell(root, issuer.permno)
    site.respell(ticker.upper().replace("-", ""))
    rate = site.pick(4.75, 5.5, 6.25, 7.875)
    site.add(DIVIDENDS, rows.assign(ticker=ticker, cash_amount=25 * rate / 400, **moved(rows, days(site.pick(0, 21)))))
    if is_listed:
        name = f"{issuer['name']} {rate}% Preferred Stock"
        site.add(LISTINGS, site.feed.rows(LISTINGS, issuer.permno).assign(ticker=ticker, name=name, type="PFD"))


_STARTS_LATE, _LISTS_LATE = "starts_late and layout != 'crsp'", "lists_late and layout != 'crsp'"


KINDS = {
    "reused ticker": {
        "both firms listed": partial(reused_ticker, lists_both=True),
        "only the later listed": partial(reused_ticker, lists_both=False),
    },
    "unlisted earlier holder": {
        "handed on within days": partial(reused_ticker, lists_both=False, days_free=(1, 10)),
        "taken by its buyer": partial(ticker_taken_over, counts_follow=False),
        "with the buyer's counts": partial(ticker_taken_over, counts_follow=True),
    },
    "fund's ticker": {
        "yearly, the firm counted": Among(
            _STARTS_LATE, partial(fund_had_the_ticker, frequencies=(1,), amounts=(0.02, 0.3))
        ),
        "often, the firm counted": Among(
            _STARTS_LATE, partial(fund_had_the_ticker, frequencies=(4, 4, 12), amounts=(0.02, 0.3))
        ),
        "before the firm listed": Among(
            _LISTS_LATE, partial(fund_had_the_ticker, frequencies=(1, 4), amounts=(0.02, 0.6))
        ),
        "the fund listed": Among(
            _LISTS_LATE, partial(fund_had_the_ticker, frequencies=(1, 4), amounts=(0.02, 0.6), is_listed=True)
        ),
    },
    "colliding preferred": {
        "lower case": Among("layout == 'plain'", partial(colliding_preferred, spellings=("p{}", "p"))),
        "lower case, listed": Among(
            "layout == 'plain'", partial(colliding_preferred, spellings=("p{}", "p"), is_listed=True)
        ),
        "lower case, at Massive": Among("layout == 'massive'", partial(colliding_preferred, spellings=("p{}",))),
        "dash": partial(colliding_preferred, spellings=("-{}", "-{}", "-P{}")),
        "dash, listed": partial(colliding_preferred, spellings=("-{}",), is_listed=True),
    },
}
