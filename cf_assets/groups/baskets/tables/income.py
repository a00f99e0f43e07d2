"""What the baskets' securities pay, and what each basket will receive."""

from cf_resources.tables.baskets import BASKET
from cf_resources.tables.schema import TableSpec, columns

_DAY = columns("date DATE The day of the outlook")
_PAYMENT = columns("""
    security_id VARCHAR Lasting identifier of the security
    ex_date DATE The firm's own, or the expected one
    kind VARCHAR regular; special; or extra, a special also paid in this season one or two years before
    pay_date DATE The day on which the cash arrives
    pay_date_is_estimated BOOLEAN True for a forecast, and where the source gives no pay date
    status VARCHAR paid; gone_ex (unpaid); declared (not yet ex); expected; or overdue, with no news by its ex-date
    amount DOUBLE Dollars for a share of the day. If it is not yet declared, the likeliest amount, which may be zero
    expected_amount DOUBLE The same, averaged over raises, cuts and stops, or over whether an extra comes
""")
_BAND = columns("""
    expected DOUBLE Dollars still to be received, extras included, averaged over raises, cuts and stops
    p05 DOUBLE 5th percentile of those dollars
    p95 DOUBLE 95th percentile of those dollars
    declared DOUBLE The part of expected that the firms have declared
    extras DOUBLE The part of expected that is recurring extras or specials, declared or not
""")

SECURITY_PAYMENTS = TableSpec(
    "security_payments",
    "Each dividend of the securities that some basket lists, known or forecast, from the start of last year to the end "
    "of the year after next.",
    _DAY
    + _PAYMENT
    + columns("""
        chance DOUBLE Chance that an extra is paid; 1 for all else
        spread DOUBLE Log deviation of an extra, or of the amount of a payer that goes up and down
        p_raise DOUBLE Chance of a raise at this payment, if the firm has not stopped before it
        p_cut DOUBLE Chance of a cut, likewise
        p_stop DOUBLE Chance of a stop, likewise
        gain DOUBLE The mean raise at this payment, as a share of the one before
        loss DOUBLE The mean cut or stop at this payment, in the same terms
    """),
    key=("security_id", "ex_date", "kind"),
)
INCOME_CALENDAR = TableSpec(
    "income_calendar",
    "Every payment that a basket's holdings have still to receive, to the end of the year after next.",
    BASKET
    + columns("""
        ticker VARCHAR The holding's symbol
        name VARCHAR Name of the issuer
    """)
    + _PAYMENT
    + columns("""
        quantity DOUBLE Shares held, negative if sold short; null for a list of tickers alone
        cash DOUBLE Quantity times amount, in dollars
        expected_cash DOUBLE Quantity times expected_amount. It adds up to expected in basket_income
    """),
    key=("basket", "ticker", "ex_date", "kind"),
)
BASKET_INCOME = TableSpec(
    "basket_income",
    "A basket's income by pay date, for each month and year from the outlook's day to the end of the year after next.",
    BASKET
    + columns("period VARCHAR A month, as 2026-03, or a year, as 2026")
    + _BAND
    + columns("received DOUBLE Dollars that today's holdings would have received earlier in the period"),
    key=("basket", "period"),
)
BASKET_YEAR = TableSpec(
    "basket_year",
    "A basket's income over the twelve months after the outlook's day, by pay date.",
    BASKET
    + _DAY
    + _BAND
    + columns("last_year DOUBLE Dollars that today's known holdings were paid in the twelve months to the day"),
    key=("basket",),
)
