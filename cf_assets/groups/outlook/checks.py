"""Checks on the outlook. Only what no data can cause stops a run: one firm's dividend may change a hundredfold."""

from cf_assets.checks.check import Check, between, expect, not_null
from cf_assets.checks.ranges import COUNT, DOLLARS, NOT_NEGATIVE, SHARE, SIGNED_DOLLARS, Range, Ranges

_OUR_FAULT = "No input should cause this. Please report it, with that firm's rows of `regular_dividends`."


def _never(name: str, description: str, fault: str, finding: str, rows: str = "checked") -> Check:
    view = f"FROM (SELECT *, coalesce(ticker, security_id) AS firm FROM {rows}) WHERE {fault} ORDER BY firm"
    no_rows = expect("ExpectColumnValuesToBeNull", column="firm")
    return Check(name, description, (no_rows,), view, finding=finding, remedy=_OUR_FAULT)


CHECKS = {
    "dividend_outlook": [
        Check(
            "within_band",
            "Every row has a growth that lies inside its band.",
            (*not_null("below", "above"), between("below", 0), between("above", 0)),
            view="""SELECT date, scope, horizon, growth - p05 AS below, p95 - growth AS above
                FROM checked ORDER BY date DESC, scope, horizon""",
            finding="On {date}, the {horizon}'s outlook for {scope} lies outside its band",
            remedy="No input should cause this. Please report it.",
        ),
    ],
    "firm_outlook": [
        Check(
            "coherent",
            "Every payment has an ex-date and an amount, and its chances add up to at most one.",
            (*not_null("ex_date", "expected_amount"), between("expected_amount", 0), between("chances", 0, 1.00001)),
            view="SELECT ticker, ex_date, expected_amount, p_raise + p_cut + p_stop AS chances FROM checked",
            finding="{ticker}'s payment of {ex_date} has amount {expected_amount}, and chances of {chances} in all",
            remedy=_OUR_FAULT,
        ),
        _never(
            "dates_fit_status",
            "A declared or expected payment has a declaration date, unless it is dated by ex-date. An overdue or "
            "suspended one has only an ex-date.",
            """CASE WHEN status IN ('declared', 'expected') THEN (declaration_date IS NULL) <> (dated_by = 'ex_date')
                WHEN status IN ('overdue', 'suspended') THEN coalesce(declaration_date, pay_date) NOT NULL
                ELSE true END""",
            "{firm}'s payment of {ex_date} is {status}, but declared {declaration_date} and paid {pay_date}",
        ),
        _never(
            "no_fall_on_a_likely_raise",
            "Where a raise is more likely than not, the amount is at least the one before.",
            "p_raise > 0.5 AND amount < 0.999999 * earlier",
            "{firm}'s amount falls from {earlier} to {amount} on {ex_date}, with a {p_raise:.0%} chance of a raise",
            "(SELECT *, lag(amount) OVER (PARTITION BY security_id ORDER BY payment) AS earlier FROM checked)",
        ),
    ],
    "cut_risk": [
        _never(
            "chance_for_every_payer",
            "Each row has a chance, and has a yield just when it has a price.",
            "p_cut IS NULL OR has_price = (dividend_yield IS NULL)",
            "On {date}, {firm} has the chance {p_cut} and the yield {dividend_yield}",
        ),
        Check(
            "prices_go_on",
            "If most payers once had a price, most have one on the latest day.",
            (expect("ExpectColumnValuesToBeNull", column="last_priced"),),
            view="""SELECT max(date) FILTER (is_priced) AS last_priced, max(date) AS latest
                FROM (SELECT date, avg(has_price::INTEGER) > 0.5 AS is_priced FROM checked GROUP BY date)
                HAVING last_priced < latest""",
            blocking=False,
            finding="Most payers have had no recent price since {last_priced}, so on {latest} their chances of a cut "
            "rest on dividends alone",
            remedy="Add later closing prices (docs/prices.md).",
        ),
    ],
    "firm_growth_outlook": [
        _never(
            "growth_or_reason",
            "Each row has a growth, with its paired dollars if the firm has a count, or else the reason why not.",
            """(growth + if(dividends IS NULL, 0, paired_dividends + paired_expected_dividends) IS NULL)
                = (reason IS NULL)""",
            "On {date}, {firm} has growth {growth} for the {horizon}, and the reason {reason}",
        ),
    ],
}

_FREQUENCY = Range(1, 12)
# An industry of a few firms can lose or regain nearly all its dividends. The market cannot.
_GROWTH = Range(-100, 100, usual=(-5, 5))
_SCOPE = {"growth p05 p95 dollar_growth": _GROWTH, "raises losses": NOT_NEGATIVE}
_FORECAST = Ranges(_SCOPE, ["p05 <= growth <= p95"], usually=["-0.7 <= growth <= 0.7 where scope = 'market'"])
_CHANGE = Range(-1)
_ACTIONS = Ranges(
    {"frequency": _FREQUENCY, "ratio": NOT_NEGATIVE, "annual_dollars": DOLLARS, "change_dollars": SIGNED_DOLLARS},
    always=[
        "0 <= change_dollars <= annual_dollars where action NOT IN ('cut', 'suspension')",
        "change_dollars <= 0 where action IN ('cut', 'suspension')",
        "1 <= ratio where action = 'raise'",
        "ratio <= 1 where action = 'cut'",
    ],
)

RANGES = {
    "dividend_outlook": _FORECAST,
    "restated_outlook": _FORECAST,
    "outlook_outcomes": Ranges({"outcome": _GROWTH}),
    "firm_outlook": Ranges(
        {"payment": Range(1, usual=(1, 36)), "amount expected_amount": NOT_NEGATIVE, "p_raise p_cut p_stop": SHARE},
        always=[
            "date + 1 <= declaration_date <= ex_date <= pay_date where status = 'expected'",
            "date + 1 <= ex_date where status = 'expected'",
            "declaration_date <= date <= ex_date - 1 where status = 'declared'",
            "ex_date <= date where status = 'overdue'",
            "date + 1 <= ex_date where status = 'suspended'",
            "amount <= 0 where status = 'suspended'",
        ],
    ),
    "payments_ahead": Ranges(
        {"payment": Range(1, usual=(1, 48)), "frequency": _FREQUENCY, "p_raise p_cut p_stop": SHARE}
        | {"amount expected_amount gain variance": NOT_NEGATIVE, "loss": Range(-1, 2, usual=(0, 1.00001))},
    ),
    "outlook_parts": Ranges(
        {"dividends dollars expected_dividends expected_dollars raises losses": SIGNED_DOLLARS}
        | {"variance": Range(-1e6)}
    ),
    "firm_growth_outlook": Ranges(
        {
            "dividends expected_dividends paired_dividends paired_expected_dividends": DOLLARS,
            # From a base under a fifth of what is expected, there is no figure.
            "growth": Range(high=1.61),
            "n_payments": _FREQUENCY,
        },
        always=["abs(paired_dividends * exp(growth) - paired_expected_dividends) <= 1e-6 * paired_dividends"],
        # A monthly payer's first month gives about 280. Rounding residue gives billions.
        usually=["expected_dividends <= 1000 * dividends where dividends > 0"],
    ),
    "firm_forecasts": Ranges(
        {"change expected_change actual_change": _CHANGE, "p_raise p_cut p_stop": SHARE}
        | {"last_amount amount actual_amount": NOT_NEGATIVE},
        always=["p_raise + p_cut + p_stop <= 1", "actual_change <= -1 where outcome = 'stop'"],
    ),
    "cut_risk": Ranges(
        {
            "p_cut fall_from_high": SHARE,
            # A price in the wrong unit can give any yield. The terms of the regression are bounded.
            "dividend_yield usual_yield volatility": NOT_NEGATIVE,
            "quarter_return": _CHANGE,
        }
    ),
    "cut_outcomes": Ranges({"rate_ratio": NOT_NEGATIVE}, always=["rate_ratio <= 0.80001 where was_cut"]),
    "dividend_actions": _ACTIONS,
    "withdrawn_actions": _ACTIONS,
    "rate_changes": Ranges(
        {"annual_dollars raises starts joined_data": DOLLARS}
        | {"change cuts stops share_counts other left_data": SIGNED_DOLLARS},
        always=["cuts <= 0", "left_data <= 0"],
    ),
    "indicated_dividends_daily": Ranges(
        {
            "annual_dollars": DOLLARS,
            "n_payers n_raises n_cuts n_starts": COUNT,
            # An action that is withdrawn is taken off.
            "n_stops": Range(-1e9, 1e9),
            "increases decreases": SIGNED_DOLLARS,
        }
    ),
}
