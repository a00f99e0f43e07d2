"""The user's lists, whatever layout they came in."""

from cf_resources.tables.schema import TableSpec, columns

BASKET = columns("basket VARCHAR The name given to `cashflow basket add`")
# What a file of any layout is read into.
LINE = columns("""
    row BIGINT The line's row in the file that was added
    ticker VARCHAR The symbol as the list spells it; null for cash, or for a range of industry codes
    name VARCHAR What the list calls it
    kind VARCHAR stock (a fund too), cash, other (a bond, a derivative, a listing abroad), or codes (of industries)
    quantity DOUBLE Shares held on the list's date; negative if sold short
    weight DOUBLE Its share of the basket as the list gives it, as a fraction
    price DOUBLE Dollars a share on the list's date, as the list gives it
    market_value DOUBLE Dollars on the list's date, as the list gives it
    group_name VARCHAR The group that it is in, such as a sector
    start_date DATE First day on which it belongs; null for always
    end_date DATE Last day on which it belongs; null if it still does
    first_sic INTEGER The first code of its range
    last_sic INTEGER The last code of its range
""")
# Beyond these a number is a mistake: more shares than any firm has, or more dollars than the whole market is worth.
LIMITS = {"quantity": (-1e12, 1e12), "weight": (-10, 10), "price": (0, 1e7), "market_value": (-1e14, 1e14)}
INDEX_LEVELS = (0.01, 1e7)
LINES = TableSpec("lines", "The lines of one list.", LINE, key=("row",))

BASKETS = TableSpec(
    "baskets",
    "The lists that the home keeps.",
    BASKET
    + columns("""
        source VARCHAR The layout that the list came in
        list_date DATE The day of its quantities. For a list with no date, the day it was added or an earlier as-of day
        is_dated BOOLEAN Whether the list or the user gave that day
        index_level DOUBLE The level of the index that it tracks, on that day
        is_simulated BOOLEAN True for the demo's basket
        problem VARCHAR Why the stored list could not be read. It then has no rows in any other table
    """),
    key=("basket",),
)
BASKET_LINES = TableSpec("basket_lines", "Each line of each list.", BASKET + LINE, key=("basket", "row"))
