"""What a security is, where its vendor calls it common stock.

Vendors give that type to notes, preferreds, partnerships, funds and REITs too. Each rule needs a phrase that no
operating company's name holds: "Preferred Bank", "Northern Trust" and "Artisan Partners" are common stock.
"""

import numpy as np
import pandas as pd

from cf_resources.tickers import SIDE_ISSUE, ticker_symbol

_REIT_SIC = 6798
_FUND_SICS = (6722, 6726)
# Oil and mineral royalties. Corporations have these codes too, so the name must also say "trust".
_ROYALTY_SICS = (1311, 6792, 6795)

_DEPOSITARY_RECEIPT = r"\b(?:american|global) deposit[ao]ry\b|\s(?:ads|adrs?)(?:$|[\s,)])"
_NOT_STOCK = (
    r"\d ?%|\bdebentures?\b|\b(?:senior|sr|subordinated|unsecured|convertible|rate)\.? (?:notes?|nts)\b"
    r"|\b(?:notes?|nts|bonds?) (?:due|20\d\d)\b|\bmortgage bonds\b"
    r"|\s(?:pfd|preferred|preference)(?:$|[.,]| (?:stock|stk|shares?|shs|units?|series|ser|securities|class)\b)|\spfd\b"
    r"|\sdep(?:osit[ao]ry)? (?:shares?|shs)\b|\swarrants?\b|\s(?:rights?|units?)$|\sunits?,? (?:each|rep\w*)\b"
)
_PARTNERSHIP = r"[\s,]l\.? ?(?:l\.? ?l?\.? ?)?p\b|\blimited partner|\b(?:common|class \w) units\b"
_ROYALTY_TRUST = r"\b(?:royalty|oil|gas|petroleum|energy) (?:trust|tr)\b"
_FUND = (
    r"\s(?:fund|etf|etn|bdc)\b|\b(?:secured|specialty|direct) lending\b"
    r"|\b(?:income|opportunit(?:y|ies)|municipal|bond|term|equity|dividend|focus) (?:trust|tr)\b"
)
_REIT = (
    r"\breit\b|\b(?:realty|real estate|propert(?:y|ies)|mortgage|residential|homes|hotels?|hospitality|lodging"
    r"|industrial|storage|healthcare)(?: \w+)? (?:trust|tr)\b"
)
_BANK = r"\bban(?:k|corp|cshares)|(?:&|\band) trust\b"
_SAYS_COMMON = r"\b(?:common|ordinary) (?:stock|shares?)\b"
# Nasdaq's fifth letters for bonds, preferreds, rights, units and warrants. L is also GOOGL's.
_FIFTH_LETTER = r"[A-Z]{4}[GHIMNOPRUWZ]"


def with_reits(security_type: pd.Series, sic: pd.Series) -> pd.Series:
    """Vendors call a REIT's stock common, so its industry code decides."""
    return security_type.mask((security_type == "common") & sic.isin([_REIT_SIC]), "reit")


def true_types(security_type: pd.Series, name: pd.Series, ticker: pd.Series, sic: pd.Series) -> pd.Series:
    """The vendor's types, with `common` corrected where the name, the ticker or the industry code shows otherwise."""
    words = name.fillna("").astype("str").str.lower().str.replace(r"\s+", " ", regex=True)
    symbol = ticker.fillna("").map(ticker_symbol).astype("str")
    says = words.str.contains
    is_side_issue = symbol.str.fullmatch(_FIFTH_LETTER) & symbol.str[:4].isin(symbol)
    may_be_trust = ~says(_BANK)
    # The first that holds decides: a REIT's notes are notes.
    rules = (
        ("adr", says(_DEPOSITARY_RECEIPT)),
        ("other", says(_NOT_STOCK) | says(_PARTNERSHIP)),
        ("other", symbol.str.fullmatch(SIDE_ISSUE) | (is_side_issue & ~says(_SAYS_COMMON))),
        ("reit", sic.isin([_REIT_SIC]) | (says(_REIT) & may_be_trust)),
        ("other", says(_ROYALTY_TRUST) | (says(r"\btrust\b") & sic.isin(_ROYALTY_SICS))),
        ("fund", sic.isin(_FUND_SICS) | (says(_FUND) & may_be_trust)),
    )
    found = np.select([holds.to_numpy(bool) for _, holds in rules], [kind for kind, _ in rules], "common")
    return security_type.mask(security_type == "common", pd.Series(found, security_type.index))
