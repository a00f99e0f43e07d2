"""The outlook's tables. Those that only SQL builds are in sql/outlook."""

from cf_resources.tables.schema import TableSpec, columns

_DAY = columns("""
    date DATE Trading day, at whose end the forecast is made
    scope VARCHAR market; consumer, manufacturing, hitech, health or other; in dividend_outlook, a basket or group too
""")
_HORIZON = columns("horizon VARCHAR quarter (three months on) or year (twelve)")
_FORECAST = columns("""
    growth DOUBLE Expected log growth of twelve months' dividends per share, from the day to the horizon; not annualized
    p05 DOUBLE 5th percentile of that growth
    p95 DOUBLE 95th percentile of that growth
    dollar_growth DOUBLE The same growth in dollars paid, which buybacks lower
    raises DOUBLE The part of growth that comes from raises not yet declared, as a share of the last twelve months
    losses DOUBLE The part taken off for cuts and stops not yet declared, in the same terms
""")
_KEY = ("date", "scope", "horizon")
_FIRM = columns("""
    date DATE The day of the outlook
    security_id VARCHAR Lasting identifier of the security
    ticker VARCHAR Exchange symbol
    name VARCHAR Name of the issuer
    industry VARCHAR consumer, manufacturing, hitech, health or other
""")
_DATED_BY = columns(
    "dated_by VARCHAR declaration, or ex_date if the firm's dividends of the year before have no declaration date"
)
_IN_SAMPLE = columns("in_sample BOOLEAN False for a firm that the index leaves out, such as a REIT or a foreign one")
_CHANCES = columns("""
    p_raise DOUBLE Chance that this payment is higher than the one before; null once it is declared
    p_cut DOUBLE Chance that it is lower
    p_stop DOUBLE Chance that the firm stops paying with it
""")

DIVIDEND_OUTLOOK = TableSpec(
    "dividend_outlook",
    "Each day's forecast of growth in twelve months' dividends: the sum of the firms' expected payments. No later "
    "announcement informs a row. Only `cashflow restate` replaces one, and it keeps the old row in record_revisions.",
    _DAY
    + _HORIZON
    + _FORECAST
    + columns("""
        origin VARCHAR live if added on its own night, backfilled if later, restated if `cashflow restate` replaced it
        definition VARCHAR The method's version, the settings and the sources behind the row, as JSON
        dated_by VARCHAR declaration, or ex_date if most recent dividends lack one; null in rows of earlier releases
    """),
    key=_KEY,
    append_only=True,
)
RESTATED_OUTLOOK = TableSpec(
    "restated_outlook",
    "What dividend_outlook would hold if it were backfilled from today's files and settings. Built on demand.",
    _DAY + _HORIZON + _FORECAST,
    key=_KEY,
)
OUTLOOK_OUTCOMES = TableSpec(
    "outlook_outcomes",
    "What followed the outlook of each month's last trading day, for the same firms at the same share counts.",
    _DAY + _HORIZON + columns("outcome DOUBLE Log growth of twelve months' dividends per share, to the horizon"),
    key=_KEY,
)
FIRM_OUTLOOK = TableSpec(
    "firm_outlook",
    "Each payer's next year of payments, as seen on the latest day. Amounts are for a share of that day.",
    _FIRM
    + columns("""
        payment INTEGER Its place among the firm's payments that have not gone ex; 1 is the next
        status VARCHAR declared; expected; overdue, if its date has passed with no news; or suspended
        declaration_date DATE When it was declared, or is expected to be; null if overdue, suspended or dated by ex_date
        ex_date DATE Its ex-date, declared or expected; if suspended, the one that the firm's old rhythm would give
        pay_date DATE Its pay date, declared or expected; null if overdue or suspended
        amount DOUBLE The likeliest dollars per share: the one before, plus its likeliest raise once one is likely
        expected_amount DOUBLE Dollars per share, averaged over raises, cuts and stops
    """)
    + _CHANCES
    + _DATED_BY
    + _IN_SAMPLE,
    key=("security_id", "payment"),
)
PAYMENTS_AHEAD = TableSpec(
    "payments_ahead",
    "Each payer's regular payments that are not yet declared, to the end of the year after next, for a share of the "
    "latest day. The baskets' income and points are summed from it.",
    columns("""
        date DATE The day of the outlook
        security_id VARCHAR Lasting identifier of the security
        payment INTEGER Its place among these payments of the firm; 1 is the next
        status VARCHAR expected; overdue, if its date has passed with no news; or suspended
        ex_date DATE Its expected ex-date
        pay_date DATE Its expected pay date; null if overdue or suspended, or if the firm's past ones are not known
        frequency INTEGER Payments a year
        amount DOUBLE The likeliest dollars per share
        expected_amount DOUBLE Dollars per share, averaged over raises, cuts and stops
    """)
    + _CHANCES
    + columns("""
        gain DOUBLE The mean raise at this payment, as a share of the one before
        loss DOUBLE The mean cut or stop at this payment, in the same terms
        variance DOUBLE The variance of its change, in the same terms
    """),
    key=("security_id", "payment"),
)
OUTLOOK_PARTS = TableSpec(
    "outlook_parts",
    "What each firm in the sample adds to the outlook, on each month's last trading day and on the last ten trading "
    "days. The baskets' outlooks are summed from it. Rebuilt from today's files.",
    columns("""
        date DATE Trading day, at whose end the forecast is made
        security_id VARCHAR Lasting identifier of the security
    """)
    + _HORIZON
    + columns("""
        dividends DOUBLE Dollars over the twelve months to the day, at that day's share count
        dollars DOUBLE The same at the share counts of each payment
        expected_dividends DOUBLE Dollars over the twelve months to the horizon, at that day's share count
        expected_dollars DOUBLE The same at the share counts expected
        raises DOUBLE The dollars of expected_dividends that come from raises not yet declared
        losses DOUBLE The dollars taken off it for cuts and stops not yet declared
        variance DOUBLE The variance of expected_dividends from the firm's own risks
    """),
    key=("date", "security_id", "horizon"),
)
FIRM_GROWTH_OUTLOOK = TableSpec(
    "firm_growth_outlook",
    "Each firm's own growth per share, and its part in the latest outlook. For a few firms use growth, or sum the "
    "paired columns. The other dollars count calendar months, which may hold a payment more or fewer: they add up to "
    "dividend_outlook.",
    _FIRM
    + _HORIZON
    + columns("""
        dividends DOUBLE Dollars over the last twelve months, at the latest share count; null with no count
        expected_dividends DOUBLE The same over the twelve months up to the horizon
        is_counted BOOLEAN False outside the sample, and for a newcomer that has no year of payments to be compared with
        growth DOUBLE Expected log growth per share to the horizon, with each payment set against its pair a year before
        reason VARCHAR Why growth is null: suspended, new_payer, resumed, missing_payment, irregular or token_base
        n_payments INTEGER Payments in the firm's year
        paired_dividends DOUBLE Dollars of its last n_payments, at the latest share count; null with no count or growth
        paired_expected_dividends DOUBLE The same, with the payments up to the horizon in place of their pairs
    """)
    + _DATED_BY
    + _IN_SAMPLE,
    key=("security_id", "horizon"),
)
FIRM_FORECASTS = TableSpec(
    "firm_forecasts",
    "What the outlook said of a firm's next payment on the day that it declared the last, and what it then did. "
    "Rebuilt from today's files.",
    columns("""
        security_id VARCHAR Lasting identifier of the security
        date DATE The day of the forecast
        change DOUBLE The likeliest change in the amount per share, as a fraction
        expected_change DOUBLE The expected change
    """)
    + _CHANCES
    + columns("""
        ex_date DATE The expected ex-date
        same_gap_date DATE The ex-date if the gap were the same as last time
        outcome VARCHAR raise, cut, stop or repeat
        actual_change DOUBLE The change that came; -1 for a stop
        actual_ex_date DATE The ex-date that came
        last_amount DOUBLE Dollars per share of the payment that was declared on the day
        amount DOUBLE The likeliest next amount, for the same share
        actual_amount DOUBLE The amount that came, for the same share; zero for a stop
    """)
    + _DATED_BY,
    key=("security_id", "date"),
)
CUT_RISK = TableSpec(
    "cut_risk",
    "Each payer's chance of a cut or a stop within a year, on each month's last trading day and on the latest day. No "
    "later price or dividend informs a row. Rebuilt from today's files.",
    _FIRM
    + columns("""
        p_cut DOUBLE Chance that, twelve months on, the annual rate is at least a fifth lower or has stopped
        driver_1 VARCHAR The fact that does most to put the chance above an ordinary payer's, or below it
        driver_2 VARCHAR The second such fact, if there is one
        driver_3 VARCHAR The third, if there is one
        has_price BOOLEAN False with no trusted close in the last 45 days. The chance then rests on dividends alone
        may_be_extra BOOLEAN True if the latest dividend is a first one or 2.5 times a recent one, as specials are
        dividend_yield DOUBLE The annual rate over the price
        usual_yield DOUBLE Its median at the month ends of the last five years
        fall_from_high DOUBLE How far the price is below the highest of the last twelve month ends, as a fraction
        quarter_return DOUBLE The change in the price over three months, as a fraction
        volatility DOUBLE Annual volatility of the last twelve months' log changes in the price
    """)
    + _DATED_BY
    + _IN_SAMPLE,
    key=("date", "security_id"),
)
CUT_OUTCOMES = TableSpec(
    "cut_outcomes",
    "What followed each month end of cut_risk that lies a year back, in the sample. A firm that left in between has "
    "no row.",
    columns("""
        date DATE The day of the forecast
        security_id VARCHAR Lasting identifier of the security
        rate_ratio DOUBLE The annual rate per share twelve months on, over that of the day; zero if it had stopped
        was_cut BOOLEAN Whether it was at least a fifth lower, or had stopped
    """),
    key=("date", "security_id"),
)
