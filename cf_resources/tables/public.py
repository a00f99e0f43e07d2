"""Raw market and macro tables. A figure is dated at the end of its period, so `as_of` hides it until then."""

from cf_resources.tables.raw import ORIGIN, ORIGIN_KEY
from cf_resources.tables.schema import TableSpec, columns

_PERIOD = columns("""
    frequency VARCHAR daily, weekly, monthly, quarterly or annual
    date DATE The day, or the last calendar day of the month, quarter or year
""")
_FRENCH_FILE = columns("""
    dataset VARCHAR Kenneth French's name for the file, in lower case and without Wout_Div, such as 6_portfolios_2x3
    vintage VARCHAR The release of CRSP that the file was built from, as YYYYMM
""")

RAW_SERIES = TableSpec(
    "raw_series",
    "Macro and market series, as their files give them.",
    ORIGIN
    + columns("name VARCHAR Name of the series, such as vix or gdp; docs/public-series.md lists them")
    + _PERIOD
    + columns("value DOUBLE The figure, in its publisher's units"),
    (*ORIGIN_KEY, "name"),
)
RAW_MARKET = TableSpec(
    "raw_market",
    "Returns on the stock market and on bills, as their files give them.",
    ORIGIN
    + _PERIOD
    + columns("""
        market_return DOUBLE Value-weighted return with dividends, as a decimal
        ex_dividend_return DOUBLE The return without dividends; null where the source has none
        risk_free DOUBLE The return that a one-month Treasury bill earned over the same day or month, as a decimal
    """),
    ORIGIN_KEY,
)
RAW_FRENCH = TableSpec(
    "raw_french",
    "Every section of Kenneth French's portfolio and factor files, a row a cell.",
    ORIGIN
    + _FRENCH_FILE
    + columns("""
        with_dividends BOOLEAN False for a Wout_Div file
        measure VARCHAR What the section holds, such as value_weighted_return or n_firms
    """)
    + _PERIOD
    + columns("""
        portfolio VARCHAR The portfolio or factor, as its column is headed
        position INTEGER The place of that column, from 1
        value DOUBLE The figure; returns are decimals and sizes are millions of dollars
    """),
    (*ORIGIN_KEY, "position"),
)
RAW_BREAKPOINTS = TableSpec(
    "raw_french_breakpoints",
    "Kenneth French's NYSE breakpoints, as their files give them.",
    ORIGIN
    + _FRENCH_FILE
    + columns("""
        variable VARCHAR What firms are sorted on: size, book_to_market, prior_return, or else the file's name
        date DATE The end of the month; for a yearly sort, the end of the June in which portfolios are formed
        percentile INTEGER 5, 10 and so on up to 100
        value DOUBLE The breakpoint; size is in millions of dollars and a prior return is a decimal
        n_firms INTEGER NYSE firms behind it
    """),
    (*ORIGIN_KEY, "percentile"),
)
RAW_INDUSTRIES = TableSpec(
    "raw_french_industries",
    "Kenneth French's industry definitions, for your own joins. The index always uses its built-in five.",
    ORIGIN
    + columns("""
        industry_number INTEGER Number of the industry in its file
        label VARCHAR French's short name for it
        first_sic INTEGER First SIC code of a range that belongs to it
        last_sic INTEGER Last SIC code of that range
    """),
    ORIGIN_KEY,
)
