"""One firm, several names."""

from functools import partial

import pandas as pd

from tests.corruptions.site import Among, days, require
from tests.ticker_feed import COUNTS, DATED_BY, DIVIDENDS, LISTINGS, PLAIN, SPLITS


def class_spelling(site, odd_one):
    """The firm's ticker has a class, which one file spells in its own way. Only that file's rows are at fault."""
    require(len(site.rows(odd_one)))
    site.claim()
    usual, odd = (f"{site.firm.ticker}{mark}B" for mark in site.pick(".-", "./", "-.", ". "))
    for record in (DIVIDENDS, COUNTS, SPLITS, LISTINGS):
        if record == odd_one:
            site.change(record, site.rows(record), ticker=odd)
        else:
            site.feed.change(record, site.rows(record), ticker=usual)


def rename(site, backfilled, has_id=False, keeps_old_rows=False):
    """The list shows the rename, by one security_id or one CIK. One file has the earlier rows under the new ticker."""
    day, listing = site.midlife(), site.rows(LISTINGS)
    site.claim()
    new = "Y" + site.firm.ticker[1:]
    if has_id:
        site.feed.remove(listing)
        listing = listing.drop(columns=["cik", "name"])
        listing = listing.assign(file="securities", layout=PLAIN, security_id=f"S{site.firm.permno}")
        site.feed.add(LISTINGS, listing.assign(start_date=site.firm.start, delisted_utc=day - days(1)))
        site.feed.add(LISTINGS, listing.assign(start_date=day, ticker=new))
    else:
        site.feed.change(LISTINGS, listing, delisted_utc=day - days(1))
        site.feed.add(LISTINGS, listing.assign(ticker=new, name=f"Renamed {site.firm['name']}"))
    for record in DATED_BY:
        rows = site.rows(record)
        is_earlier = rows.get("declaration_date", rows[DATED_BY[record]]) < day
        site.feed.change(record, rows[~is_earlier], ticker=new)
        if record == backfilled and keeps_old_rows:
            site.add(record, rows[is_earlier].assign(ticker=new), rows[is_earlier])
        elif record == backfilled:
            site.change(record, rows[is_earlier], ticker=new)


def new_cik(site, suffix):
    """A reorganization: the list ends the firm and starts another under its ticker, and all else goes on."""
    day, listing = site.midlife(), site.rows(LISTINGS)
    site.claim()
    site.change(LISTINGS, listing, delisted_utc=day)
    site.add(LISTINGS, listing.assign(cik=f"{site.firm.cik - 1_000_000:010d}", name=site.firm["name"] + suffix))


def holding_company(site, lists_both):
    """A new parent, of another name and CIK, takes over the ticker. Any gap in the counts starts on that day."""
    day = site.midlife() if pd.isna(site.firm.uncounted_from) else site.firm.uncounted_from
    listing = site.rows(LISTINGS)
    site.claim()
    name = site.pick(f"New {site.firm['name']} Corp", f"Parent Group {site.firm.permno} Inc")
    site.add(LISTINGS, listing.assign(cik=f"{site.firm.cik - 2_000_000:010d}", name=name))
    if lists_both:
        site.change(LISTINGS, listing, delisted_utc=day)
    else:
        site.spend(site.feed.remove(listing))


def wrong_cik(site, how, with_its_count=False):
    """The list gives the ticker the CIK of another firm, which goes on under its own ticker."""
    day, listing, counts = site.midlife(), site.rows(LISTINGS), site.rows(COUNTS)
    firms = site.feed.firms
    other = site.other_firm((firms.start < day) & (firms.end > day + days(100)))
    site.claim()
    wrong = listing.assign(cik=f"{other.cik:010d}", name=site.pick(site.firm["name"], other["name"]))
    if how == "beside":
        site.add(LISTINGS, wrong, listing)
    elif how == "instead":
        site.change(LISTINGS, listing, cik=wrong.cik)
    else:
        last = day + days(site.rng.integers(32, 90) if with_its_count else site.rng.integers(1, 6))
        site.feed.add(LISTINGS, listing.assign(delisted_utc=day))
        site.add(LISTINGS, wrong.assign(delisted_utc=last), listing)
        if with_its_count:
            theirs = site.feed.rows(COUNTS, other.permno).query("date <= @last").shares.iloc[-1]
            site.change(COUNTS, counts[counts.date.between(day + days(1), last)], shares=theirs)


_WITH_A_GAP = "uncounted_from.notna() and layout != 'crsp'"

KINDS = {
    "class spelling": {
        "in the counts": partial(class_spelling, odd_one=COUNTS),
        "in the dividends": partial(class_spelling, odd_one=DIVIDENDS),
        "in the splits": partial(class_spelling, odd_one=SPLITS),
    },
    "rename": {
        "counts back-filled, by id": partial(rename, backfilled=COUNTS, has_id=True),
        "counts back-filled, by CIK": partial(rename, backfilled=COUNTS),
        "dividends under both": partial(rename, backfilled=DIVIDENDS, keeps_old_rows=True),
    },
    "new CIK": {
        "same name": partial(new_cik, suffix=""),
        "holding company": partial(new_cik, suffix=" Holdings"),
    },
    "new holding company": {
        "another name": partial(holding_company, lists_both=True),
        "no count at first": Among(_WITH_A_GAP, partial(holding_company, lists_both=True)),
        "only the parent listed": Among(_WITH_A_GAP, partial(holding_company, lists_both=False)),
    },
    "wrong CIK": {
        "on a second row": partial(wrong_cik, how="beside"),
        "on the only row": partial(wrong_cik, how="instead"),
        "for a few days": partial(wrong_cik, how="between"),
        "for weeks, with its count": partial(wrong_cik, how="between", with_its_count=True),
    },
}
