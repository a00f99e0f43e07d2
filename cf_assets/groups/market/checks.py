"""Checks on market and macro data: units, and files that do not belong together."""

from cf_assets.checks.check import Check, between, expect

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
        ),
    ],
    "series_files": [
        Check(
            "files_agree",
            "Files that hold the same series agree. Where they do not, the one that runs latest is used alone.",
            _none("left_out"),
            view="SELECT name, file, (NOT is_used)::INTEGER AS left_out FROM checked",
            blocking=False,
        ),
    ],
    "french_portfolios": [
        Check(
            "same_vintage",
            "A portfolio file and its Wout_Div twin come from one release of CRSP. Download both on the same day.",
            _none("differs"),
            view="""SELECT DISTINCT dataset, vintage, ex_dividend_vintage,
                    (vintage <> ex_dividend_vintage)::INTEGER AS differs
                FROM checked WHERE differs NOT NULL""",
        ),
        Check(
            "dividends_implied",
            "A pair of files implies a negative dividend in at most 0.5% of cells, and a positive one in most.",
            (between("negative_share", high=0.005), between("positive_share", 0.5)),
            view="""SELECT dataset, avg((total_return - ex_dividend_return < -1.5e-6)::INTEGER) AS negative_share,
                    avg((total_return > ex_dividend_return)::INTEGER) AS positive_share
                FROM checked GROUP BY dataset HAVING negative_share NOT NULL""",
        ),
    ],
    "market_monthly": [
        Check(
            "dividend_price_range",
            "A year's dividends are between 0.1% and 25% of the price.",
            (between("dividend_price", 0.001, 0.25),),
            view="SELECT source, date, dividend_price FROM checked",
        ),
    ],
}
