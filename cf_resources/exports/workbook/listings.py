"""The workbook's tables: what each selects, and its headings."""

from cf_resources.exports.workbook.basket import PublishedBasket
from cf_resources.exports.workbook.layout import (
    CENTS,
    CHANGE,
    COUNT,
    DAY,
    DOLLARS,
    FINE_PERCENT,
    MONTH,
    PER_SHARE,
    PERCENT,
    POINTS,
    SHARES,
    Field,
    Listing,
)

_HOLDINGS = """
    WITH incomes AS (
        SELECT ticker, sum(expected_cash) AS income, sum(expected_cash) FILTER (kind <> 'regular') AS extras
        FROM income_calendar JOIN (SELECT basket, date FROM basket_year) USING (basket)
        WHERE basket = $basket AND pay_date <= date + INTERVAL 1 YEAR
        GROUP BY ticker
    ),
    risks AS (
        SELECT security_id, p_cut, dividend_yield FROM cut_risk WHERE date = (SELECT max(date) FROM cut_risk)
    )
    SELECT
        ticker, name, group_name, quantity, market_value, income, extras,
        if(weighed_by = 'count', NULL, weight) AS weight,
        if(status = 'covered', dividend_yield, NULL) AS dividend_yield, if(status = 'covered', p_cut, NULL) AS p_cut,
        CASE status WHEN 'covered' THEN 'Covered' WHEN 'pays_nothing' THEN 'Pays nothing' ELSE 'Unknown' END AS status,
        reason
    FROM basket_holdings AS holdings
    LEFT JOIN incomes USING (ticker)
    LEFT JOIN risks USING (security_id)
    WHERE basket = $basket
    ORDER BY abs(holdings.weight) DESC, abs(market_value) DESC, ticker"""
_CALENDAR = """
    SELECT
        pay_date, ex_date, ticker, name, amount, quantity, cash, expected_cash,
        CASE kind WHEN 'regular' THEN 'Regular' WHEN 'extra' THEN 'Recurring extra' ELSE 'Special' END AS kind,
        CASE status
            WHEN 'gone_ex' THEN 'Gone ex' WHEN 'declared' THEN 'Declared' WHEN 'overdue' THEN 'Overdue' ELSE 'Forecast'
        END || if(pay_date_is_estimated AND status IN ('gone_ex', 'declared'), ', pay date estimated', '') AS status
    FROM income_calendar WHERE basket = $basket
    ORDER BY pay_date, ticker, ex_date, kind"""
_INCOME = """
    SELECT
        *, try_cast(period || '-01' AS DATE) AS month, round(expected - extras, 6) AS regular,
        received + expected AS total
    FROM basket_income WHERE basket = $basket AND length(period) = {} ORDER BY period"""
_POINTS = """
    SELECT * REPLACE (replace(period, 'Q', ' Q') AS period), length(period) = 4 AS is_bold
    FROM {} WHERE basket = $basket ORDER BY last_day, first_day DESC"""
# A scope that has become too thin keeps its earlier rows, which are no reading of today.
_GROUPS = """
    WITH known AS (
        SELECT max(date) AS date FROM headline WHERE date <= (SELECT coalesce(as_of, 'infinity') FROM sample_rules)
    ),
    scopes AS (
        SELECT scope, coalesce(group_name, 'Whole basket') AS label, if(group_name IS NULL, 0, 1) AS place,
            n_members, n_in_sample, note
        FROM basket_scopes WHERE basket = $basket
        UNION ALL BY NAME
        SELECT 'market' AS scope, 'The market, for comparison' AS label, 2 AS place
    )
    SELECT
        label, place, place = 2 AS is_bold, n_members, n_in_sample, note, mu, mu_p05, mu_p95, past.growth AS past,
        ahead.growth, p05, p95
    FROM scopes
    CROSS JOIN known
    LEFT JOIN headline USING (scope, date)
    LEFT JOIN trailing_growth AS past USING (scope, date)
    LEFT JOIN (FROM dividend_outlook WHERE horizon = 'year') AS ahead USING (scope, date)
    ORDER BY place, label"""
# Only the lines that reach this basket. The name of another, or of its groups, may be another client's.
_WHAT_IFS = """
    WITH reaching AS (
        SELECT unnest([scope, ticker, industry]) AS who
        FROM (SELECT security_id FROM basket_holdings WHERE basket = $basket)
        LEFT JOIN scope_members USING (security_id)
        LEFT JOIN (SELECT DISTINCT security_id, coalesce(ticker, security_id) AS ticker, industry FROM firm_outlook)
            USING (security_id)
    ),
    nameable AS (
        SELECT basket FROM baskets WHERE basket = $basket OR source IN ('french', 'ishares', 'spdr')
    ),
    named_lines AS (
        SELECT *, CASE
            WHEN kind = 'group' AND split_part(who, '/', 1) IN (FROM nameable) THEN who[instr(who, '/') + 1:]
            WHEN kind IN ('basket', 'group') AND who <> $basket THEN 'The firms of another list'
            ELSE who
        END AS named
        FROM what_if_lines
        WHERE kind = 'market' OR who IN (FROM reaching)
    ),
    lines AS (
        SELECT
            what_if,
            string_agg(
                named || if(change = -1, ' stopped', printf(' %+g%%', round(100 * change, 2)))
                    || coalesce(' from ' || strftime(start_date, '%-d %b %Y'), ''),
                '; ' ORDER BY row
            ) AS supposes
        FROM named_lines GROUP BY what_if
    )
    SELECT
        what_if, replace(period, 'next twelve', 'Next twelve') AS period,
        if(row_number() OVER (PARTITION BY what_if ORDER BY measure, length(period) = 4, period) = 1, supposes, NULL)
            AS supposes,
        if(measure = 'income', base, NULL) AS base_income, if(measure = 'income', value, NULL) AS income,
        income - base_income AS income_change,
        if(measure = 'points', base, NULL) AS base_points, if(measure = 'points', value, NULL) AS points,
        (value - base) / nullif(abs(base), 0) AS change
    FROM what_if_results JOIN lines USING (what_if)
    WHERE scope = $basket AND measure IN ('income', 'points') AND (length(period) = 4 OR period = 'next twelve months')
    QUALIFY bool_or(value <> base) OVER (PARTITION BY what_if)
    ORDER BY what_if, measure, length(period) = 4, period"""

_FIRM = (Field("ticker", "Ticker", width=10), Field("name", "Name", width=36))
_INCOME_FIELDS = (
    Field("received", "Already received", CENTS),
    Field("regular", "Regular dividends to come", CENTS),
    Field("extras", "Extras to come", CENTS),
    Field("expected", "All to come", CENTS),
    Field("p05", "Low", CENTS),
    Field("p95", "High", CENTS),
    Field("declared", "Of which declared", CENTS),
    Field("total", "Received and to come", CENTS),
)
_BY_PAY_DATE = (
    "By pay date, for today's holdings. Low and High bound a 90% range for all that is to come, extras included."
)


def holdings(basket: PublishedBasket) -> Listing:
    fields = (
        *_FIRM,
        Field("group_name", "Group", width=22),
        Field("quantity", "Shares", SHARES),
        Field("market_value", "Value on the list's date", DOLLARS, is_summed=True),
        Field("weight", "Weight", FINE_PERCENT, is_summed=True),
        Field("income", "Income, next twelve months", CENTS, is_summed=True),
        Field("extras", "Of which extras", CENTS, is_summed=True),
        Field("dividend_yield", "Yield", PERCENT),
        Field("p_cut", "Chance of a cut", PERCENT),
        Field("status", "Status"),
        Field("reason", "Reason", width=42),
    )
    explanation = (
        "Largest first. The yield is the regular annual rate over the latest price. The chance of a cut is that of a "
        "rate at least a fifth lower in a year."
    )
    rows = basket.rows(_HOLDINGS, "basket_holdings", "income_calendar", "basket_year", "cut_risk")
    return Listing("Holdings", explanation, fields, rows)


def calendar(basket: PublishedBasket) -> Listing:
    fields = (
        Field("pay_date", "Pay date", DAY),
        Field("ex_date", "Ex-date", DAY),
        *_FIRM,
        Field("kind", "Kind"),
        Field("status", "Status"),
        Field("amount", "Per share", PER_SHARE),
        Field("quantity", "Shares", SHARES),
        Field("cash", "Likeliest cash", CENTS),
        Field("expected_cash", "Expected cash", CENTS),
    )
    explanation = (
        "Every payment still to be received. A forecast's dates are estimates. Expected cash allows for the chances "
        "of raises, cuts and stops, and adds up to the income."
    )
    return Listing("Calendar", explanation, fields, basket.rows(_CALENDAR, "income_calendar"))


def income_by_month(basket: PublishedBasket) -> Listing:
    fields = (Field("month", "Month", MONTH), *_INCOME_FIELDS)
    return Listing("Income by month", _BY_PAY_DATE, fields, basket.rows(_INCOME.format(7), "basket_income"))


def income_by_year(basket: PublishedBasket) -> Listing:
    fields = (Field("period", "Year"), *_INCOME_FIELDS)
    return Listing("Income by year", _BY_PAY_DATE, fields, basket.rows(_INCOME.format(4), "basket_income"))


def index_points(basket: PublishedBasket) -> Listing:
    return _points(basket, "index_points", "Index points", "calendar quarters and years")


def futures_points(basket: PublishedBasket) -> Listing:
    return _points(
        basket, "futures_points", "Futures periods", "the dividend futures' periods, which end on third Fridays"
    )


def groups(basket: PublishedBasket) -> Listing:
    fields = (
        Field("label", "Group", width=26),
        Field("n_members", "Members", COUNT),
        Field("n_in_sample", "Counted", COUNT),
        Field("mu", "Persistent growth", CHANGE),
        Field("mu_p05", "Low", CHANGE),
        Field("mu_p95", "High", CHANGE),
        Field("past", "Growth, last twelve months", CHANGE),
        Field("growth", "Outlook, next twelve months", CHANGE),
        Field("p05", "Outlook, low", CHANGE),
        Field("p95", "Outlook, high", CHANGE),
        Field("note", "Note", width=60),
    )
    explanation = (
        "Yearly log growth in the members' dividends, with 90% ranges. Firms count by all that they pay, not by the "
        "shares held."
    )
    rows = basket.rows(_GROUPS, "basket_scopes", "headline", "trailing_growth", "dividend_outlook")
    has_news = any(row["place"] == 1 or (row["place"] == 0 and row["mu"] is not None) for row in rows)
    return Listing("Groups", explanation, fields, rows if has_news else [])


def what_ifs(basket: PublishedBasket) -> Listing:
    fields = (
        Field("what_if", "What if"),
        Field("supposes", "Supposing", width=40),
        Field("period", "Period"),
        Field("base_income", "Income to come, base case", CENTS),
        Field("income", "Income to come, what if", CENTS),
        Field("income_change", "Difference", CENTS),
        Field("base_points", "Index points, base case", POINTS),
        Field("points", "Index points, what if", POINTS),
        Field("change", "Change", CHANGE),
    )
    explanation = "Suppositions, not forecasts. Each changes only the payments that are not yet declared."
    rows = basket.rows(_WHAT_IFS, "what_if_results", "what_if_lines", "scope_members", "firm_outlook")
    return Listing("What if", explanation, fields, rows)


def _points(basket: PublishedBasket, table: str, title: str, periods: str) -> Listing:
    fields = (
        Field("period", "Period"),
        Field("first_day", "From", DAY),
        Field("last_day", "To", DAY),
        Field("paid", "Gone ex", POINTS),
        Field("declared", "Declared, not yet ex", POINTS),
        Field("expected", "Whole period", POINTS),
        Field("p05", "Low", POINTS),
        Field("p95", "High", POINTS),
        Field("extras", "Of which extras", POINTS),
        Field("specials", "One-off specials, not counted", POINTS),
        Field("unknown_share", "Share of the index unknown", PERCENT),
        Field("scaled", "If those yield as the rest", POINTS),
    )
    explanation = f"Dividends in index points by ex-date, for {periods}. Low and High bound a 90% range."
    return Listing(title, explanation, fields, basket.rows(_POINTS.format(table), table))
