"""The demo's firms as each vendor would export them. All three layouts give the same index."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd

from cf_resources.demo.market import Market
from cf_resources.demo.stock_returns import stock_returns


def ciz_tables(market: Market) -> dict[str, pd.DataFrame]:
    firms, cash, splits, months = market.firms, market.dividends, market.splits, stock_returns(market)
    kind = firms.security_type
    cash_rows = {
        "PERMNO": cash.permno,
        "DisExDt": cash.ex,
        "DisOrdinaryFlg": "Y",
        "DisType": np.where(cash.is_special, "SD", "CD"),
        "DisFreqType": cash.frequency.map({12: "M", 4: "Q", 2: "S", 1: "A"}).mask(cash.is_special, "E"),
        "DisPaymentType": "USD",
        "DisDetailType": np.where(cash.is_special, "SDIV", "CDIV"),
        "DisDivAmt": cash.amount,
        "DisFacShr": 0.0,
        "DisDeclareDt": cash.declared,
        "DisRecordDt": cash.record,
        "DisPayDt": cash.pay,
    }
    split_rows = {
        "PERMNO": splits.permno,
        "DisExDt": splits.date,
        "DisOrdinaryFlg": "N",
        "DisType": "FRS",
        "DisFreqType": "N/A",
        "DisPaymentType": "SS",
        "DisDetailType": "STKSPL",
        "DisFacShr": splits.ratio - 1,
    }
    names = {
        "PERMNO": firms.permno,
        "SecInfoStartDt": firms.start,
        "SecInfoEndDt": firms.end,
        "Ticker": firms.ticker,
        "IssuerNm": firms.name,
        "SICCD": firms.sic,
        "PrimaryExch": firms.exchange.map({"nyse": "N", "amex": "A", "nasdaq": "Q", "other": "R"}),
        "ShareType": np.where(kind == "adr", "AD", "NS"),
        "SecurityType": np.where(kind == "fund", "FUND", "EQTY"),
        "SecuritySubType": np.where(kind == "fund", "CEF", "COM"),
        "USIncFlg": np.where(kind == "adr", "N", "Y"),
        "IssuerType": np.where(kind == "reit", "REIT", "CORP"),
        "ConditionalType": "RW",
        "TradingStatusFlg": "A",
    }
    stock = {
        "PERMNO": months.permno,
        "MthCalDt": months.date,
        "MthPrc": months.price,
        "MthCap": (months.price * months.shares / 1000).round(2),
        "MthRet": months.total_return,
        "MthRetx": months.price_return,
        "MthCumFacShr": months.share_factor,
    }
    return {
        "stkdistributions": pd.concat([pd.DataFrame(cash_rows), pd.DataFrame(split_rows)]),
        "stksecurityinfohist": pd.DataFrame(names),
        "stkshares": pd.DataFrame({"PERMNO": months.permno, "ShrStartDt": months.date, "ShrOut": months.shares / 1000}),
        "msf_v2": pd.DataFrame(stock),
    }


def legacy_tables(market: Market) -> dict[str, pd.DataFrame]:
    firms, cash, splits, months = market.firms, market.dividends, market.splits, stock_returns(market)
    cash_rows = {
        "PERMNO": cash.permno,
        "DISTCD": cash.frequency.map({12: 1222, 4: 1232, 2: 1242, 1: 1252}).mask(cash.is_special, 1272),
        "DIVAMT": cash.amount,
        "FACSHR": 0.0,
        "DCLRDT": cash.declared,
        "EXDT": cash.ex,
        "RCRDDT": cash.record,
        "PAYDT": cash.pay,
    }
    split_rows = {
        "PERMNO": splits.permno,
        "DISTCD": 5523,
        "DIVAMT": 0.0,
        "FACSHR": splits.ratio - 1,
        "EXDT": splits.date,
    }
    names = {
        "PERMNO": firms.permno,
        "NAMEDT": firms.start,
        "NAMEENDT": firms.end,
        "SHRCD": firms.security_type.map({"common": 11, "reit": 18, "fund": 14, "adr": 31}),
        "EXCHCD": firms.exchange.map({"nyse": 1, "amex": 2, "nasdaq": 3, "other": 4}),
        "SICCD": firms.sic,
        "TICKER": firms.ticker,
        "COMNAM": firms.name,
    }
    stock = {
        "PERMNO": months.permno,
        "date": months.date,
        "PRC": months.price,
        "SHROUT": months.shares / 1000,
        "RET": months.total_return,
        "RETX": months.price_return,
        "CFACSHR": months.share_factor,
    }
    return {
        "dsedist": pd.concat([pd.DataFrame(cash_rows), pd.DataFrame(split_rows)]),
        "dsenames": pd.DataFrame(names),
        "msf": pd.DataFrame(stock),
    }


def polygon_tables(market: Market) -> dict[str, pd.DataFrame]:
    """Polygon has no history of share counts, so counts and prices come in the plain layout."""
    firms, cash, splits, months = market.firms, market.dividends, market.splits, market.months
    ticker = firms.set_index("permno").ticker
    fractions = [Fraction(ratio) for ratio in splits.ratio]
    dividends = {
        "ticker": cash.permno.map(ticker),
        "cash_amount": cash.amount,
        "currency": "USD",
        "declaration_date": cash.declared,
        "ex_dividend_date": cash.ex,
        "record_date": cash.record,
        "pay_date": cash.pay,
        "frequency": cash.frequency.mask(cash.is_special, 0),
        "dividend_type": np.where(cash.is_special, "SC", "CD"),
    }
    split_rows = {
        "ticker": splits.permno.map(ticker),
        "execution_date": splits.date,
        "split_from": [fraction.denominator for fraction in fractions],
        "split_to": [fraction.numerator for fraction in fractions],
    }
    details = {
        "ticker": firms.ticker,
        "name": firms.name,
        "cik": firms.cik.map("{:010d}".format),
        "type": firms.security_type.map({"common": "CS", "reit": "CS", "fund": "FUND", "adr": "ADRC"}),
        "primary_exchange": firms.exchange.map({"nyse": "XNYS", "amex": "XASE", "nasdaq": "XNAS", "other": "ARCX"}),
        "sic_code": firms.sic,
    }
    counts = {
        "ticker": months.permno.map(ticker),
        "date": months.date,
        "shares": months.shares,
        "price": months.price,
    }
    tables = {"dividends": dividends, "splits": split_rows, "tickers": details, "shares_and_prices": counts}
    return {name: pd.DataFrame(table) for name, table in tables.items()}


def write_ciz(market: Market, folder: Path) -> None:
    write_csv_files(ciz_tables(market), folder)


def write_legacy(market: Market, folder: Path) -> None:
    write_csv_files(legacy_tables(market), folder, date_format="%Y%m%d")


def write_polygon(market: Market, folder: Path) -> None:
    tables = polygon_tables(market)
    dividends = tables.pop("dividends")
    write_csv_files(tables, folder)
    dates = {name: values.dt.strftime("%Y-%m-%d") for name, values in dividends.items() if name.endswith("_date")}
    rows = [{k: v for k, v in row.items() if pd.notna(v)} for row in dividends.assign(**dates).to_dict("records")]
    (folder / "simulated_dividends.json").write_text(json.dumps({"results": rows, "status": "OK"}))


def write_csv_files(tables: dict[str, pd.DataFrame], folder: Path, date_format: str | None = None) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"simulated_{name}.csv", index=False, date_format=date_format)
