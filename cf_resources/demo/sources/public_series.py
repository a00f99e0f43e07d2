"""The demo's returns, portfolios and macro series, each in its publisher's layout."""

from pathlib import Path

import pandas as pd

from cf_resources.demo.french_files import write_portfolios, write_sections
from cf_resources.demo.macro import daily_series, quarterly_series, simulate_macro
from cf_resources.demo.market import Market
from cf_resources.demo.vendor_files import write_csv_files
from cf_resources.readers.layouts.series import FRED_NAMES


def write(market: Market, folder: Path) -> None:
    folder, macro, rng = folder / "public", simulate_macro(market), market.rng("public series")
    days, months = _returns(macro.days).loc[macro.first_day :], _returns(macro.months)
    daily, quarterly = daily_series(macro, rng), quarterly_series(macro, rng)
    prices = 18 * (1 + macro.months.inflation).cumprod()
    fred = [*(values for _, values in quarterly.items()), prices.rename("cpi").shift(-1, pd.offsets.MonthBegin())]
    identifiers = {name: identifier.upper() for identifier, name in FRED_NAMES.items()}
    vix, policy, ads = (daily.pop(name).round(4) for name in ("vix", "policy_uncertainty", "ads"))
    tables = {
        "crsp_daily_index": days[["vwretd", "vwretx"]].round(6).reset_index(names="DlyCalDt"),
        "crsp_monthly_index": months[["vwretd", "vwretx"]].round(6).reset_index(names="MthCalDt"),
        "VIX_History": pd.DataFrame(
            {"DATE": vix.index.strftime("%m/%d/%Y"), **dict.fromkeys(("OPEN", "HIGH", "LOW", "CLOSE"), vix)}
        ),
        "All_Daily_Policy_Data": pd.DataFrame(
            {"day": vix.index.day, "month": vix.index.month, "year": vix.index.year, "daily_policy_index": policy}
        ),
        "ADS_Index": pd.DataFrame({"": ads.index.strftime("%Y:%m:%d"), "ADS_Index": ads}),
        "other_series": daily.reset_index(names="date").melt("date", var_name="name").dropna().round({"value": 9}),
    }
    for values in fred:
        name = identifiers[values.name]
        tables[name] = values.round(3).to_frame(name).reset_index(names="observation_date")
    write_csv_files(tables, folder)
    for suffix, returns, date_format in (("_daily", days, "%Y%m%d"), ("", months, "%Y%m")):
        factors = 100 * pd.DataFrame({"Mkt-RF": returns.vwretd - returns.risk_free, "RF": returns.risk_free})
        write_sections({"Factors": factors}, date_format, folder / f"F-F_Research_Data_Factors{suffix}.csv")
    write_portfolios(macro, 2, 3, rng, folder)
    write_portfolios(macro, 5, 5, rng, folder)


def _returns(periods: pd.DataFrame) -> pd.DataFrame:
    earlier = periods.price.shift()
    returns = {"vwretd": (periods.price + periods.dividend) / earlier - 1, "vwretx": periods.price / earlier - 1}
    return periods.assign(**returns).iloc[1:]
