"""Words for the warehouse's codes, and running text with names set as code."""

import re
from collections.abc import Collection, Sequence

from markupsafe import Markup, escape

from cf_resources.plurals import counted as counted

_SUBJECTS = {
    "sources": "the sources",
    "prices": "the prices",
    "index": "the index",
    "market": "the market's returns",
    "surprises": "the surprises",
    "review": "the doubtful rows",
    "suspensions": "the suspensions",
    "components": "the model of dividend growth",
    "outlook": "the outlook",
    "industry": "the industry model",
    "returns": "the model of stock returns",
    "regressions": "the regressions",
    "campbell": "the variance decomposition",
    "present_value": "the present-value models",
    "kelly_pruitt": "the three-pass filter",
    "momentum": "the portfolios' models",
    "baskets": "your baskets",
}
MARKETS = {"crsp": "CRSP", "french": "French", "goyal_welch": "Goyal-Welch", "shiller": "Shiller", "demo": "Simulated"}
_RAW_TABLES = {
    "raw_shares": "Share counts",
    "raw_french": "French's portfolios",
    "raw_french_breakpoints": "French's breakpoints",
    "raw_french_industries": "French's industries",
    "raw_ibes_links": "IBES's links",
    "raw_market": "Market returns",
    "raw_series": "Public series",
}
_TERMS = MARKETS | {
    "ar1": "AR(1)",
    "arfima": "ARFIMA",
    "cash_flow_news": "Cash-flow news",
    "dividend_price": "Dividend-price ratio",
    "price_dividend": "Price-dividend ratio",
    "realtime": "Real time",
    "gph": "GPH",
    "reit": "REIT",
    "spin_off": "Spin-off",
}
_INITIALS = {"cboe", "ciz", "crsp", "edgar", "fred", "ibes", "sec", "siz", "wrds"}
_DOUBTS = {
    "change_undone": "a change that was undone",
    "new_frequency": "a new rhythm",
    "off_schedule": "paid off schedule",
    "split_or_cut": "a split or a cut",
    "split_or_spin_off": "a split or a spin-off",
    "unlisted_split": "a split that no file lists",
    "price_shows_split": "a split that only the price shows",
    "raised_or_restated": "a raise or a restated amount",
    "rival_amounts": "two amounts reported",
    "rival_dates": "two dates reported",
    "rival_splits": "two splits reported",
    "taken_for_special": "taken for a special",
    "share_jump": "a jump in the share count",
    "share_spike": "a spike in the share count",
    "guessed_class": "share class guessed",
    "large_change": "a large change",
}
_CODE = re.compile(r"`([^`\n]+)`")


def prose(text: str) -> Markup:
    """Escaped, with what stands in backticks set as code."""
    return Markup(_CODE.sub(r"<code>\1</code>", str(escape(text))))


def plain(code: str) -> str:
    return code.replace("_", " ")


def sentence(code: str) -> str:
    return plain(code[:1].upper() + code[1:])


def term(code: str) -> str:
    return _TERMS.get(code) or sentence(code)


def source(code: str) -> str:
    """A vendor's or a layout's name."""
    return " ".join(word.upper() if word in _INITIALS else word.capitalize() for word in code.split("_"))


def slug(title: str) -> str:
    return "-".join(re.findall(r"[a-z0-9]+", title.lower().replace("'", "")))


def dollars(amount: float, sign: str = "+") -> str:
    """In millions or billions. `sign` goes before a positive amount."""
    size = f"{abs(amount) / 1e9:,.1f}bn" if abs(amount) >= 1e9 else f"{abs(amount) / 1e6:,.0f}m"
    return f"{sign if amount > 0 else '−' if amount < 0 else ''}${size}"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def first_few(names: Sequence[str], most: int) -> str:
    """As in "A, B and 3 more"."""
    return listed([*names[:most], f"{len(names) - most:,} more"] if len(names) > most else names)


def subjects(codes: Collection[str]) -> str:
    """In the order in which they are built."""
    others = sorted(plain(code) for code in codes if code not in _SUBJECTS)
    return listed([*(name for code, name in _SUBJECTS.items() if code in codes), *others])


def kind_of_data(raw_table: str) -> str:
    return _RAW_TABLES.get(raw_table) or sentence(raw_table.removeprefix("raw_"))


def doubts(reasons: str) -> str:
    """The `reason` of a row of review_queue."""
    said = []
    for reason in reasons.split(", "):
        own = reason.removeprefix("base_")
        said.append(_DOUBTS.get(own, own) + " a year earlier" * (own != reason))
    return sentence("; ".join(said))
