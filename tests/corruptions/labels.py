"""Not what it is labelled."""

from functools import partial

import numpy as np

from tests.corruptions.site import DATES, Among, days, moved, require
from tests.ticker_feed import COUNTS, DIVIDENDS, LISTINGS


def special_as_regular(site):
    row = site.dividend(site.rows(DIVIDENDS).query("dividend_type == 'SC'"))
    site.change(DIVIDENDS, row, dividend_type="CD", frequency=site.firm.frequency)


def extras_as_regular(site, lengths, off_cycle):
    """Extras of a varying size, declared with the regular dividend and due with it or in between."""
    require(site.firm.frequency <= 4)
    rows = site.one(site.regular(), site.pick(*lengths))
    site.claim(rows.declaration_date)
    amounts = (rows.cash_amount * site.rng.uniform(0.3, 2.5, len(rows))).round(2).clip(lower=0.01)
    later = days(site.pick(28, 35, 42, 49) * bool(off_cycle))
    site.add(DIVIDENDS, rows.assign(cash_amount=amounts, **moved(rows, later, off_cycle)))


def debt_as_common(site, letter, titles):
    """The firm's note or preferred, under its CIK, with a fixed coupon and its own count or the common stock's."""
    require(site.firm.frequency == 4)
    rows, counts = site.regular()[-site.rng.integers(8, 17) :], site.rows(COUNTS)
    require(len(rows) >= 8)
    site.claim()
    ticker, rate = site.firm.ticker + letter, site.pick(4.75, 5.5, 6.25, 7.875)
    name = f"{site.firm['name']} {site.pick(*titles).format(rate)}"
    site.add(LISTINGS, site.rows(LISTINGS).assign(ticker=ticker, name=name))
    site.add(DIVIDENDS, rows.assign(ticker=ticker, cash_amount=25 * rate / 400, **moved(rows, days(site.pick(0, 21)))))
    counts = counts[counts.date > rows.declaration_date.min() - days(40)][::3].assign(ticker=ticker)
    site.add(COUNTS, site.pick(counts, counts.assign(shares=2e7)))


def pool_as_common(site, titles, sic):
    """One of the demo's funds or ADRs, which the clean list keeps out of the sample."""
    site.claim()
    name = f"{site.firm['name']} {site.pick(*titles)}"
    site.change(LISTINGS, site.rows(LISTINGS), type="CS", name=name, sic_code=sic)
    site.spend(site.rows(DIVIDENDS))


def tax_parts(site, statuses, lengths=(1, 2, 4, 4, 8)):
    """Each dividend of a run is several rows on the same dates, in fixed shares or in shares that vary."""
    rows = site.dividends(lengths)
    shares = 0.05 + site.rng.dirichlet(np.full(len(statuses) + 1, 2), site.pick(1, len(rows))) * 0.8
    rest, decimals = rows.cash_amount, site.pick(4, 5, 6)
    for status, share in zip(statuses, shares.T, strict=False):
        part = (rows.cash_amount * np.resize(share, len(rows))).round(decimals)
        site.add(DIVIDENDS, rows.assign(cash_amount=part, tax_status=status))
        rest = (rest - part).round(6)
    site.change(DIVIDENDS, rows, cash_amount=rest)


def wholly_capital(site, lengths):
    site.change(DIVIDENDS, site.dividends(lengths), tax_status="capital")


_NOTES = ("{}% Senior Notes due 2062", "{}% Junior Subordinated Debentures", "{}% Notes due 2031")
_PREFERREDS = ("{}% Series B Cumulative Preferred Stock", "Depositary Shares, each 1/40th of a {}% Preferred Share")
_PARTNERSHIPS = ("Partners L.P.", "Midstream, LP Common Units representing Limited Partner Interests")
_FUNDS = ("High Income Fund", "Opportunities Fund, Inc.")
_AT_MASSIVE, _POOLS = "layout == 'massive'", ("fund", "adr")


KINDS = {
    "labelled regular": {
        "special": special_as_regular,
        "extra, same dates": partial(extras_as_regular, lengths=(1,), off_cycle=()),
        "extra, own dates": partial(extras_as_regular, lengths=(1,), off_cycle=DATES),
        "run of variable extras": partial(extras_as_regular, lengths=(3, 4, 6), off_cycle=DATES[1:]),
    },
    "typed CS": {
        "note": Among(_AT_MASSIVE, partial(debt_as_common, letter="L", titles=_NOTES)),
        "preferred": Among(_AT_MASSIVE, partial(debt_as_common, letter="P", titles=_PREFERREDS)),
        "partnership": Among(_AT_MASSIVE, partial(pool_as_common, titles=_PARTNERSHIPS, sic=4922), _POOLS),
        "fund": Among(_AT_MASSIVE, partial(pool_as_common, titles=_FUNDS, sic=np.nan), _POOLS),
    },
    "split by tax status": {
        "CRSP's codes": Among("layout == 'crsp'", partial(tax_parts, statuses=("capital",))),
        "CRSP's codes, three parts": Among("layout == 'crsp'", partial(tax_parts, statuses=("exempt", "capital"))),
        "two regular rows": Among(_AT_MASSIVE, partial(tax_parts, statuses=("qualified",))),
        "typed as qualified": Among("layout == 'plain'", partial(tax_parts, statuses=("qualified",))),
    },
    "return of capital": {
        "part": Among("layout == 'plain'", partial(tax_parts, statuses=("capital",))),
        "part, once": Among("layout == 'plain'", partial(tax_parts, statuses=("capital",), lengths=(1,))),
        "whole": Among("layout == 'plain'", partial(wholly_capital, lengths=(2, 4, 4, 8))),
        "whole, once": Among("layout == 'plain'", partial(wholly_capital, lengths=(1,))),
    },
}
