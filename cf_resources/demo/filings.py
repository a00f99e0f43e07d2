"""The demo's firms as EDGAR would show them: 8-Ks in varied words, and each filer's profile."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cf_resources.demo.economy import LAST_DAY
from cf_resources.demo.market import Market

# No rule makes a firm report its dividend in an 8-K, and even one with the habit skips some.
_REPORTED_SHARE = 0.9
_RESTATED_SHARE = 0.1
_FILING_LAGS = {0: 0.7, 1: 0.2, 2: 0.1}

_PERIODS = {12: "monthly", 4: "quarterly", 2: "semi-annual", 1: "annual"}
_DECLARATIONS = (
    "The Board of Directors declared its {period} cash dividend of ${amount} per share, payable on {pay} to "
    "shareholders of record on {record}.",
    "A regular {period} dividend of {cents} cents per common share was declared today. It will be paid on {pay} to "
    "holders of record as of {record}.",
    "The directors have approved a ${amount} per share {period} dividend, payable {pay} to stockholders of record at "
    "the close of business on {record}.",
)
_SPECIAL = (
    "The Board also declared a special dividend of ${amount} per share, payable {pay} to holders of record on {record}."
)
_RESUMPTIONS = ("The Company is reinstating its dividend.", "The Board has voted to resume cash dividends.")
_SUSPENSIONS = (
    "To preserve cash, the Board has suspended the {period} dividend until further notice.",
    "The Company is pausing share repurchases and its regular dividend.",
    "The Board of Directors decided not to declare a dividend on the common stock.",
    "The Company announced these measures:<ul><li>lower capital spending;</li>"
    "<li>suspension of the {period} cash dividend; and</li><li>a hiring freeze.</li></ul>",
)
_RECOLLECTIONS = (
    "As previously announced, the Board suspended the dividend.",
    "The dividend remains suspended, and the Board hopes to reinstate it when conditions allow.",
)
_DECOYS = (
    "The Company has suspended its share repurchase program and intends to maintain its dividend.",
    "The Board suspended dividends on the Series A preferred stock.",
    "Management has no plans to suspend the dividend.",
    "A long downturn could force us to reduce or suspend our dividend.",
)
_SUBMISSION = """\
<SEC-DOCUMENT>{accession}.txt : {day:%Y%m%d}
<SEC-HEADER>
ACCESSION NUMBER:\t\t{accession}
CONFORMED SUBMISSION TYPE:\t8-K
FILED AS OF DATE:\t\t{day:%Y%m%d}
FILER:
\tCOMPANY DATA:
\t\tCOMPANY CONFORMED NAME:\t\t\t{firm.name}
\t\tCENTRAL INDEX KEY:\t\t\t{firm.cik:010}
\t\tSTANDARD INDUSTRIAL CLASSIFICATION:\tSIMULATED [{firm.sic}]
\t\tSTATE OF INCORPORATION:\t\t\tDE
</SEC-HEADER>
<DOCUMENT>
<TYPE>8-K
<TEXT>
Simulated filing. Item 8.01 Other Events. The release in Exhibit 99.1 is part of this report.
</TEXT>
</DOCUMENT>
<DOCUMENT>
<TYPE>EX-99.1
<TEXT>
<html><body><p>{firm.name} (NYSE: {firm.ticker}) issued this statement.</p><p>{text}</p>
<p>The Board may reduce or suspend future dividends at any time.</p></body></html>
</TEXT>
</DOCUMENT>
</SEC-DOCUMENT>
"""


@dataclass(frozen=True)
class SimulatedFiling:
    day: pd.Timestamp
    cik: int
    accession: str
    submission: str


def simulate_filings(
    market: Market, declared_since: pd.Timestamp | None = None, habit_share: float = 1.0
) -> list[SimulatedFiling]:
    """All suspensions and resumptions that are reported, and the ordinary declarations from that day on.

    Only `habit_share` of the firms file their ordinary declarations. The others never do.
    """
    rng = market.rng("filings")
    firms = {firm.permno: firm for firm in _filers(market).itertuples()}
    silent = set(market.firms.permno[market.rng("filing habits").random(len(market.firms)) >= habit_share])
    filings: list[SimulatedFiling] = []
    for permno, on, text in (*_stoppages(market, rng), *_declarations(market, declared_since, silent, rng)):
        lag = rng.choice(list(_FILING_LAGS), p=list(_FILING_LAGS.values()))
        day = pd.Timestamp(np.busday_offset(np.datetime64(on, "D"), lag, roll="forward"))
        if (firm := firms.get(permno)) and day <= LAST_DAY:
            accession = f"{firm.cik:010}-{day:%y}-{len(filings):06}"
            words = text.replace("{period}", _PERIODS[firm.frequency])
            submission = _SUBMISSION.format(accession=accession, day=day, firm=firm, text=words)
            filings.append(SimulatedFiling(day, firm.cik, accession, submission))
    return sorted(filings, key=lambda filing: (filing.day, filing.accession))


def simulate_companies(market: Market) -> Iterator[dict[str, Any]]:
    """Each filer's profile, with a share count every third month. EDGAR lists no splits."""
    month_ends = market.months[market.months.date.dt.day > 24]
    counts = dict(tuple(month_ends[month_ends.date.dt.month % 3 == 1].groupby("permno")))
    for firm in _filers(market).itertuples():
        facts = [
            {"end": f"{count.date:%F}", "val": count.shares, "filed": f"{count.date + pd.Timedelta(days=5):%F}"}
            for count in counts[firm.permno].itertuples()
        ]
        yield {
            "cik": str(firm.cik),
            "entityType": "operating",
            "name": firm.name,
            "sic": str(firm.sic),
            "tickers": [firm.ticker],
            "exchanges": [{"nasdaq": "Nasdaq", "other": "OTC"}.get(firm.exchange, "NYSE")],
            "stateOfIncorporation": "DE",
            "facts": {"dei": {"EntityCommonStockSharesOutstanding": {"units": {"shares": facts}}}},
        }


def write_filings(filings: list[SimulatedFiling], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "simulated_8k_filings.txt").write_bytes("".join(filing.submission for filing in filings).encode())


def write_edgar(market: Market, folder: Path, habit_share: float = 1.0) -> None:
    """All that a user with EDGAR alone would have."""
    write_filings(simulate_filings(market, habit_share=habit_share), folder)
    for company in simulate_companies(market):
        (folder / f"simulated_CIK{company['cik']}.json").write_text(json.dumps(company))


def _filers(market: Market) -> pd.DataFrame:
    """Foreign issuers file no 8-Ks."""
    firms = market.firms[market.firms.security_type != "adr"]
    return firms.assign(sic=firms.sic.mask(firms.security_type == "fund", 6726))


def _stoppages(market: Market, rng: np.random.Generator) -> Iterator[tuple[int, pd.Timestamp, str]]:
    """Each suspension, a later mention of it, and a text that only sounds like one from a firm that pays on."""
    payers = market.firms.permno[~market.firms.permno.isin(market.suspensions.permno)].to_numpy()
    for stop in market.suspensions.itertuples():
        if rng.random() < _REPORTED_SHARE:
            yield stop.permno, stop.date, str(rng.choice(_SUSPENSIONS))
        yield stop.permno, stop.date + pd.Timedelta(days=40), str(rng.choice(_RECOLLECTIONS))
        yield rng.choice(payers), stop.date, str(rng.choice(_DECOYS))


def _declarations(
    market: Market, since: pd.Timestamp | None, silent: set[int], rng: np.random.Generator
) -> Iterator[tuple[int, pd.Timestamp, str]]:
    paid = market.dividends.query("amount > 0 and declared < ex").drop_duplicates()
    resumed = set(zip(market.suspensions.permno, market.suspensions.resumed, strict=True))
    days: dict[tuple[int, pd.Timestamp], list[Any]] = {}
    for row in paid.sort_values("is_special", kind="stable").itertuples():
        is_wanted = row.permno not in silent and (since is None or row.declared >= since)
        if is_wanted or (row.permno, row.declared) in resumed:
            days.setdefault((row.permno, row.declared), []).append(row)
    for (permno, day), rows in days.items():
        text = " ".join(_declaration(row, rng) for row in rows)
        if (permno, day) in resumed:
            yield permno, day, f"{rng.choice(_RESUMPTIONS)} {text}"
        elif rng.random() < _REPORTED_SHARE:
            yield permno, day, text
        # Earnings releases repeat the news, as if it were new.
        if rng.random() < _RESTATED_SHARE:
            yield permno, day + pd.Timedelta(days=5), text


def _declaration(row: Any, rng: np.random.Generator) -> str:
    return str(_SPECIAL if row.is_special else rng.choice(_DECLARATIONS)).format(
        period="{period}",
        amount=f"{row.amount:.5f}",
        cents=f"{100 * row.amount:.3f}",
        record=f"{row.record:%B} {row.record.day}, {row.record.year}",
        pay=f"{row.pay:%B} {row.pay.day}, {row.pay.year}",
    )
