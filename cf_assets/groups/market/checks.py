"""Checks on market and macro data: units, and files that do not belong together."""

from cf_assets.checks.check import Check, between, expect
from cf_assets.checks.ranges import COUNT, FINITE, LOG_GROWTH, NOT_NEGATIVE, RETURN, Range, Ranges

# Wide enough for all of history, and narrow enough to catch other units.
_RANGES = """(VALUES ('vix', 2, 200), ('realized_variance', 0, 0.1), ('inflation', -0.1, 0.1), ('cpi', 1e-9, 1e9),
    ('gdp', 1e-9, 1e18), ('consumption', 1e-9, 1e18), ('consumption_prices', 1e-9, 1e9)) AS ranges(name, low, high)"""


def _none(column: str) -> tuple:
    return (expect("ExpectColumnValuesToBeInSet", column=column, value_set=[0]),)


CHECKS = {
    "series": [
        Check(
            "units",
            "VIX is in points, realized variance and inflation are decimals, and prices and spending are positive.",
            _none("out_of_range"),
            view=f"""SELECT name, min(value) AS lowest, max(value) AS highest,
                    count(*) FILTER (value NOT BETWEEN low AND high) AS out_of_range
                FROM checked JOIN {_RANGES} USING (name) GROUP BY name""",
            finding="{name} runs from {lowest} to {highest}",
            remedy="Give the series in its publisher's units (docs/public-series.md).",
        ),
    ],
    "series_files": [
        Check(
            "files_agree",
            "Files that hold the same series agree. Where they do not, the one that runs latest is used alone.",
            _none("left_out"),
            view="SELECT name, file, (NOT is_used)::INTEGER AS left_out FROM checked",
            blocking=False,
            finding="{file:name} is not used for {name}, since it disagrees with a file that runs later",
            remedy="Remove it, or rename its series if it is another one.",
        ),
    ],
    "french_portfolios": [
        Check(
            "same_vintage",
            "A portfolio file and its Wout_Div twin come from one release of CRSP.",
            _none("differs"),
            view="""SELECT DISTINCT dataset, vintage, ex_dividend_vintage,
                    (vintage <> ex_dividend_vintage)::INTEGER AS differs
                FROM checked WHERE differs NOT NULL""",
            finding="{dataset} is from the release of {vintage}, and its twin from {ex_dividend_vintage}",
            remedy="Download both on the same day.",
        ),
        Check(
            "dividends_implied",
            "A pair of files implies a negative dividend in at most 0.5% of cells, and a positive one in most.",
            (between("negative_share", high=0.005), between("positive_share", 0.5)),
            view="""SELECT dataset, avg((total_return - ex_dividend_return < -1.5e-6)::INTEGER) AS negative_share,
                    avg((total_return > ex_dividend_return)::INTEGER) AS positive_share
                FROM checked GROUP BY dataset HAVING negative_share NOT NULL""",
            finding="{dataset} implies a negative dividend in {negative_share:.1%} of cells, and a positive one in "
            "{positive_share:.0%}",
            remedy="Check that the file and its Wout_Div twin are not swapped or copies.",
        ),
    ],
    "market_monthly": [
        Check(
            "dividend_price_range",
            "A year's dividends are between 0.1% and 25% of the price.",
            (between("dividend_price", 0.001, 0.25),),
            view="SELECT source, date, dividend_price FROM checked",
            finding="{source} has a dividend yield of {dividend_price:.2%} on {date}",
            remedy="Check its returns with and without dividends.",
        ),
    ],
}

_MARKET = {"market_return ex_dividend_return": Range(-1, 1), "risk_free": Range(-0.1, 0.1)}

RANGES = {
    "market_daily": Ranges(_MARKET),
    "market_monthly": Ranges(
        _MARKET
        | {
            "inflation": Range(-1, 1),
            "price dividends_12m dividend_price": NOT_NEGATIVE,
            "dividend_growth": Range(-25, 25, usual=(-1.5, 1.5)),
        },
        # Rounded returns can imply a small negative dividend.
        always=["abs(dividend) <= price"],
    ),
    "french_portfolios": Ranges(
        {
            "position n_firms": COUNT,
            "total_return ex_dividend_return equal_weighted_return": RETURN,
            "average_size": Range(0, 1e9),
            "book_to_market book_to_market_june": Range(-1e4, 1e4),
        }
    ),
    "french_breakpoints": Ranges({"percentile": Range(0, 100), "value": Range(-1e9, 1e9), "n_firms": COUNT}),
    "portfolio_valuations": Ranges({"position": COUNT, "log_book_to_market": LOG_GROWTH}),
    "series": Ranges({"value": FINITE}),
}
