"""What the search shows of each firm: its dividends, actions, outlook and pull on the index."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import partial

from cf_assets.readings import lacking_inputs
from cf_assets.report import pulls
from cf_assets.report.blocks import Notice
from cf_assets.report.built import has_column, have_rows
from cf_assets.report.columns import packed_tables
from cf_assets.report.pending import NotReady, if_ready, pending, still_to_come
from cf_resources.storage.database import Connection

MOST_DIVIDENDS = 300_000  # above that, each firm's oldest are left out

_PARTS = {
    "payment_bases": "the firms' dividends",
    "dividend_actions": "the firms' actions",
    "firm_outlook": "the firms' outlooks",
    "cut_risk": "the firms' chances of a cut",
    "firm_contributions": "the firms' pulls",
}
_PAYMENTS = """
    SELECT screened.security_id, firm_id, ticker, name, industry, declaration_date, ex_date, pay_date, known_on,
        screened.kind, true_amount, base_amount, payment_id, reason AS outside
    FROM screened_payments AS screened JOIN payment_bases USING (payment_id) WHERE NOT in_wrong_unit"""
# `first_day` is that of the oldest dividend shown.
_FIRMS = f"""
    SELECT firm_id, (row_number() OVER (ORDER BY firm_id) - 1)::INTEGER AS firm,
        unnest(arg_max(
            {{'ticker': ticker, 'name': name, 'industry': industry, 'outside': outside}}, (known_on, security_id)
        )),
        coalesce(string_agg(DISTINCT ticker, ' ' ORDER BY ticker), '') AS tickers,
        string_agg(DISTINCT security_id, ' ' ORDER BY security_id) AS securities, max(known_on) AS last_day,
        count(*) AS dividends, list_min(max(known_on, $each)) AS first_day
    FROM ({_PAYMENTS}) GROUP BY firm_id ORDER BY firm_id"""
_OWNERS = """
    SELECT security_id, arg_max(firm_id, known_on) AS firm_id, row_number() OVER (ORDER BY security_id) AS security
    FROM payments GROUP BY security_id"""
# Dates in a row are days from its first, and shares are hundredths of a percent: small integers pack well.
_DIVIDENDS = """
    SELECT firm, security, known_on AS date, ticker, (declaration_date - known_on)::INTEGER AS declared,
        (ex_date - known_on)::INTEGER AS ex, (pay_date - known_on)::INTEGER AS paid, true_amount AS amount,
        round(base_amount / true_amount, 6) AS splits, if(kind = 'special' OR is_special, 'special', NULL) AS kind
    FROM (SELECT *, payment_id IN ({specials}) AS is_special FROM payments)
    JOIN (SELECT firm_id, firm, first_day FROM firms) USING (firm_id)
    JOIN (SELECT security_id, security FROM owners) USING (security_id)
    WHERE known_on >= first_day ORDER BY firm, known_on, security, ex_date, payment_id"""
_ACTIONS = """
    SELECT firm, date, actions.ticker,
        CASE WHEN reason NOT NULL THEN 'withdrawal' WHEN is_inferred THEN 'inferred' ELSE action END AS action,
        if(action IN ('raise', 'cut'), try_cast(1e4 * (ratio - 1) AS INTEGER), NULL) AS change,
        if(reason IS NULL, change_dollars, NULL) AS dollars
    FROM settled_actions AS actions JOIN firms USING (firm_id)
    WHERE (reason IS NULL OR action = 'suspension') AND date >= first_day ORDER BY firm, date, security_id"""
_NEXT_PAYMENTS = """
    SELECT firm, security, date, outlook.ticker, status, declaration_date, ex_date, pay_date, amount, expected_amount,
        (1e4 * p_raise)::INTEGER AS raise, (1e4 * (p_cut + p_stop))::INTEGER AS cut
    FROM firm_outlook AS outlook JOIN owners USING (security_id) JOIN firms USING (firm_id)
    ORDER BY firm, security_id, payment"""
_NEXT_YEAR = """
    SELECT firm, security, exp(growth) - 1 AS growth, reason, n_payments
    FROM firm_growth_outlook JOIN owners USING (security_id) JOIN firms USING (firm_id)
    WHERE horizon = 'year' ORDER BY firm, security"""
_RISKS = """
    SELECT firm, security, date, (1e3 * p_cut)::INTEGER AS permille
    FROM cut_risk JOIN owners USING (security_id) JOIN firms USING (firm_id)
    WHERE date >= first_day ORDER BY firm, security, date"""
_LATEST_RISKS = """
    SELECT firm, security, date, p_cut, if(has_price, NULL, 1) AS unpriced,
        concat_ws('. ', driver_1, driver_2, driver_3) AS drivers,
        rank() OVER (ORDER BY p_cut DESC)::INTEGER AS place, (count(*) OVER ())::INTEGER AS payers
    FROM cut_risk JOIN owners USING (security_id) JOIN firms USING (firm_id)
    WHERE date = (SELECT max(date) FROM cut_risk) ORDER BY firm, security"""
_PULLS = """
    SELECT firm, date, try_cast(1e4 * (exp(log_growth) - 1) AS INTEGER) AS growth, (1e4 * weight)::INTEGER AS weight,
        try_cast(1e4 * (exp(per_share_growth) - 1) AS INTEGER) AS per_share,
        try_cast(1e4 * (exp(share_count_growth) - 1) AS INTEGER) AS share_count,
        try_cast(100 * pull AS INTEGER) AS pull
    FROM ({pulls}) JOIN firms USING (firm_id) WHERE date >= first_day ORDER BY firm, date"""
# The firms' `points` add up to the twelve months' growth in dollars.
_LAST_YEAR = """
    WITH recent AS (
        SELECT firm_id, sum(dividends) AS paid, sum(prior_dividends) AS base, any_value(until) AS date
        FROM ({entries}), (SELECT max(date) AS until FROM firm_contributions)
        WHERE date > until - INTERVAL 1 YEAR AND date <= until GROUP BY firm_id
    )
    SELECT firm, date, paid / sum(paid) OVER () AS share, 100 * (paid - base) / sum(base) OVER () AS points,
        sum(paid) OVER () / sum(base) OVER () - 1 AS market
    FROM recent JOIN firms USING (firm_id) ORDER BY firm"""
_MATCHES = "SELECT firm_id, date, dividends, prior_dividends FROM firm_contributions"
# A rebound that was matched leaves its match, as in the with_resumptions index.
_WITH_SUSPENSIONS = """
    SELECT firm_id, date, dividends, prior_dividends FROM matched_dividends
    ANTI JOIN (SELECT security_id, reference_date AS event_date FROM suspension_ledger WHERE was_matched)
        USING (security_id, event_date)
    WHERE timing = 'announced'
    UNION ALL SELECT firm_id, date, dividends, prior_dividends FROM suspension_ledger"""


@dataclass(frozen=True)
class FirmData:
    packed: str
    coverage: str
    notices: list[Notice]
    codes: frozenset[str] = frozenset()  # the tickers and identifiers that open a page


def firm_data(warehouse: Connection) -> FirmData:
    to_come = pending(warehouse).tables
    awaited = [
        Notice(still_to_come(what, have_rows(warehouse, table))) for table, what in _PARTS.items() if table in to_come
    ]
    if not have_rows(warehouse, "screened_payments", "payment_bases"):
        return FirmData(packed_tables({}), "The warehouse has no firm's dividends yet.", awaited)
    try:
        with if_ready(warehouse):
            return FirmData(*_packed(warehouse), awaited, _codes(warehouse))
    except NotReady as lack:
        return FirmData(packed_tables({}), str(lack), awaited)


def no_pulls(warehouse: Connection) -> str | None:
    """Why no firm has a pull on the index, if no run on these files will give it one."""
    lacks = lacking_inputs(warehouse)
    return f"The announced index needs {' and '.join(lacks)}, which the files lack." if lacks else None


def _packed(warehouse: Connection) -> tuple[str, str]:
    """The tables, and what they cover."""
    n_firms, total, each = _limit(warehouse)
    firms = warehouse.sql(_FIRMS, params={"each": each}).to_arrow_table()
    warehouse.register("firms", firms)
    shared = f"WITH payments AS NOT MATERIALIZED ({_PAYMENTS}), owners AS ({_OWNERS})"
    tables = {
        name: warehouse.sql(f"{shared} FROM ({query})").to_arrow_table() for name, query in _queries(warehouse).items()
    }
    warehouse.unregister("firms")
    coverage = f"The search covers the {n_firms:,} firms that have paid a dividend, with "
    if left_out := total - len(tables["dividends"]):
        coverage += (
            f"each one's latest {each:,} dividends, and its actions and pulls since then. To keep the page small, "
            f"{left_out:,} older dividends are only in the warehouse's `screened_payments`."
        )
    else:
        coverage += f"all their {total:,} dividends."
    return packed_tables({"firms": firms.drop_columns(["firm", "first_day"]), **tables}), coverage


def _codes(warehouse: Connection) -> frozenset[str]:
    names = f"SELECT DISTINCT firm_id, security_id, ticker FROM ({_PAYMENTS})"
    return frozenset(code for row in warehouse.sql(names).fetchall() for code in row if code)


def _limit(warehouse: Connection) -> tuple[int, int, int]:
    """How many firms and dividends there are, and how many of each firm's fit."""
    counts = warehouse.sql(f"SELECT count(*) AS n FROM ({_PAYMENTS}) GROUP BY firm_id").fetchnumpy()["n"]
    limits = range(1, counts.max(initial=1) + 1)
    fitting = bisect_right(limits, MOST_DIVIDENDS, key=lambda each: counts.clip(max=each).sum())
    return len(counts), int(counts.sum()), max(fitting, 1)


def _queries(warehouse: Connection) -> dict[str, str]:
    has = partial(have_rows, warehouse)

    specials = "SELECT payment_id FROM inferred_specials" if has("inferred_specials") else "-1"
    queries = {"dividends": _DIVIDENDS.format(specials=specials)}
    if has("dividend_actions", "settled_actions"):
        queries["dividend_actions"] = _ACTIONS
    if has("firm_outlook"):
        queries["firm_outlook"] = _NEXT_PAYMENTS
    if has_column(warehouse, "firm_growth_outlook", "growth"):
        queries["firm_growth_outlook"] = _NEXT_YEAR
    if has("cut_risk"):
        queries |= {"cut_risk": _RISKS, "latest_risk": _LATEST_RISKS}
    if has("firm_contributions"):
        entries = _WITH_SUSPENSIONS if has("suspension_ledger", "matched_dividends") else _MATCHES
        queries["firm_contributions"] = _PULLS.format(pulls=pulls.pulls(warehouse))
        queries["last_year"] = _LAST_YEAR.format(entries=entries)
    return queries
