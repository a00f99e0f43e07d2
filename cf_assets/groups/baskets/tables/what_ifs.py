"""The home's what-ifs, and their results beside the base case."""

from cf_resources.tables.schema import TableSpec, columns

_WHAT_IF = columns("what_if VARCHAR The name given to `cashflow what-if add`")

WHAT_IFS = TableSpec(
    "what_ifs",
    "The what-ifs that the home keeps.",
    _WHAT_IF
    + columns("""
        date DATE The day of the outlook that it changes
        n_payers INTEGER Payers that its lines reach
        problem VARCHAR Why it cannot be worked out. It then has no results
    """),
    key=("what_if",),
)
WHAT_IF_LINES = TableSpec(
    "what_if_lines",
    "Each line of each what-if.",
    _WHAT_IF
    + columns("""
        row BIGINT The line's row in the file that was added
        who VARCHAR A ticker or a scope
        kind VARCHAR firm, group, basket, industry or market. Where lines overlap, the first of these holds
        change DOUBLE The change to payments not yet declared, as a fraction of their forecast; -1 stops them
        start_date DATE The first ex-date that it applies to; null for all
        n_payers INTEGER Payers that the line changes, without those that a narrower line takes
    """),
    key=("what_if", "row"),
)
WHAT_IF_RESULTS = TableSpec(
    "what_if_results",
    "Each what-if beside the base case: the baskets' income and index points, and each scope's outlook.",
    _WHAT_IF
    + columns("""
        scope VARCHAR A basket's name; for growth also market, an industry or NAME/GROUP
        measure VARCHAR income (dollars still to come), points, futures_points, or growth (the outlook's, in logs)
        period VARCHAR As 2026-03, 2026Q1, 2026 or next twelve months; for growth, the horizon: quarter or year
        base DOUBLE The expected figure with no change
        value DOUBLE The expected figure under the what-if; null for a growth to nothing
    """),
    key=("what_if", "scope", "measure", "period"),
)
