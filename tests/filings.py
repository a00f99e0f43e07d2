"""Invented filings in EDGAR's layout."""

from datetime import date

SUSPENDS = "The Board of Directors has suspended the quarterly dividend."


def document(kind, body):
    return f"<DOCUMENT>\n<TYPE>{kind}\n<SEQUENCE>1\n<TEXT>\n{body}\n</TEXT>\n</DOCUMENT>\n"


def accession(cik, filed):
    day = date.fromisoformat(str(filed))
    return f"{cik:010}-{day:%y}-00{day:%m%d}"


def submission(text, filed="2020-03-18", cik=77, ticker=None, name="ACME CORP", sic=2080, state="DE", more=""):
    header = (
        f"ACCESSION NUMBER:\t\t{accession(cik, filed)}\nCONFORMED SUBMISSION TYPE:\t8-K\n"
        f"FILED AS OF DATE:\t\t{str(filed).replace('-', '')}\nFILER:\n\t\tCOMPANY CONFORMED NAME:\t\t\t{name}\n"
        f"\t\tCENTRAL INDEX KEY:\t\t\t{cik:010}\n\t\tSTANDARD INDUSTRIAL CLASSIFICATION:\tBEVERAGES [{sic}]\n"
        f"\t\tSTATE OF INCORPORATION:\t\t\t{state}\n"
    )
    symbol = f'<ix:nonNumeric name="dei:TradingSymbol"><b>{ticker}</b></ix:nonNumeric>' if ticker else ""
    cover = document("8-K", f"<html><body><p>{symbol}</p><p>See Exhibit 99.1.</p></body></html>")
    opening = f"<SEC-DOCUMENT>{accession(cik, filed)}.txt\n<SEC-HEADER>\n{header}</SEC-HEADER>\n"
    return f"{opening}{cover}{more}{document('EX-99.1', text)}</SEC-DOCUMENT>\n"


def declares(amount, record=None):
    dates = f", to holders of record on {date.fromisoformat(record):%B %d, %Y}" if record else ""
    return f"The Board declared a quarterly dividend of ${amount} per share{dates}."


def company(cik, counts, **profile):
    facts = [{"end": filed, "filed": filed, "val": count} for filed, count in counts.items()]
    shares = {"dei": {"EntityCommonStockSharesOutstanding": {"units": {"shares": facts}}}}
    described = {"cik": str(cik), "entityType": "operating", "name": "ACME CORP", "sic": "2080"}
    return described | profile | {"facts": shares}
