"""What a basket's holdings will receive: by month, by year, and payment by payment."""

from collections.abc import Iterator

import pandas as pd

from cf_assets.groups.baskets.report import cells
from cf_assets.groups.baskets.report.rows import row_of, rows_of
from cf_assets.report import charts, words
from cf_assets.report.blocks import Block, Chart, Table, Text
from cf_resources.storage.database import Connection

_MOST_PAYMENTS = 60
_PERIODS = "FROM basket_income ORDER BY period"
# The table's own `declared` and `extras` overlap, so the parts that stack come from the payments.
_PARTS = """
    SELECT basket, strftime(pay_date, '%Y-%m') AS period,
        sum(expected_cash) FILTER (kind = 'regular' AND status IN ('gone_ex', 'declared')) AS "Declared",
        sum(expected_cash) FILTER (kind = 'regular' AND status NOT IN ('gone_ex', 'declared')) AS "Forecast",
        sum(expected_cash) FILTER (kind <> 'regular') AS "Extras"
    FROM income_calendar GROUP BY ALL"""
_COLOURS = {"Received": charts.GREY, "Declared": charts.BLUE, "Forecast": charts.PALE_BLUE, "Extras": charts.ORANGE}
_NEXT = f"""
    FROM income_calendar WHERE amount <> 0
    QUALIFY row_number() OVER (PARTITION BY basket ORDER BY pay_date, ticker, ex_date, kind) <= {_MOST_PAYMENTS}
    ORDER BY pay_date, ticker, ex_date, kind"""


def blocks(warehouse: Connection, basket: str) -> Iterator[Block]:
    periods = rows_of(warehouse, basket, _PERIODS, "basket_income")
    payments = rows_of(warehouse, basket, _NEXT, "income_calendar")
    if len(periods) and periods[["expected", "received"]].any(axis=None):
        is_year = periods.period.str.len() == 4
        yield _by_month(periods[~is_year], rows_of(warehouse, basket, _PARTS, "income_calendar"))
        yield _by_year(periods[is_year])
    elif len(payments):
        yield Text("The list gives no quantities, so there is no income to sum: amounts are for one share.")
    elif row_of(warehouse, basket, "basket_year"):
        yield Text("No dividend is expected from these holdings.")
    if len(payments):
        yield _next_payments(payments)


def _by_month(months: pd.DataFrame, parts: pd.DataFrame) -> Chart:
    months = months.merge(parts, how="left", on=["basket", "period"]) if len(parts) else months
    months = months.rename(columns={"received": "Received"})
    starts, received = pd.to_datetime(months.period), months.Received.fillna(0)
    traces = [
        charts.bars(starts, months[name].where(months[name] != 0), name, colour)
        for name, colour in _COLOURS.items()
        if name in months and months[name].any()
    ]
    traces.append(charts.whiskers(starts, *(months[end] + received for end in ("expected", "p05", "p95"))))
    figure = charts.stacked(("Dollars", traces))
    figure["layout"]["xaxis"]["hoverformat"] = "%B %Y"
    note = (
        "For the holdings, by pay date. A forecast is the average over raises, cuts and stops. Extras are specials "
        "that are declared, or that the firm pays year after year."
    )
    return Chart("By month", figure, note)


def _by_year(years: pd.DataFrame) -> Table:
    unit, sign, shown_as = cells.dollar_unit(years.expected)
    years = years.assign(**years.select_dtypes("number") / unit)
    received = years.received.fillna(0)
    shown = {
        "Year": years.period,
        "Income": received + years.expected,
        "90% band": cells.spans(received + years.p05, received + years.p95, shown_as),
        "Received": received.where(received != 0),
        "To come": years.expected,
        "Of it, declared": years.declared.where(years.declared != 0),
        "Of it, extras": years.extras.where(years.extras != 0),
    }
    frame = cells.filled(shown)
    note = f"In {sign}. Received is what today's shares were paid, whenever you bought them."
    return Table("By year", frame, note, dict.fromkeys(frame.select_dtypes("number"), shown_as))


def _next_payments(payments: pd.DataFrame) -> Table:
    is_guess = payments.pay_date_is_estimated
    shown = {
        "Ticker": payments.ticker,
        "Pay date": payments.pay_date.dt.strftime("%Y-%m-%d") + is_guess.map({True: "*", False: ""}),
        "Cash, $": payments.cash,
        "Status": payments.status.map(words.plain),
        "Kind": payments.kind.where(payments.kind != "regular"),
        "Ex-date": payments.ex_date,
        "A share, $": payments.amount,
        "Shares": payments.quantity.round(3),
    }
    note = f"The first {len(payments)}, at their likeliest amounts. " + "A pay date with * is estimated. " * bool(
        is_guess.any()
    )
    formats = {"Cash, $": cells.CENTS, "A share, $": "{:,.4f}", "Shares": cells.QUANTITY}
    return Table(
        "The next payments",
        cells.filled(shown),
        note + "The warehouse's `income_calendar` has them all.",
        formats,
        anchors={"Ticker": cells.firm_anchors(payments.security_id)},
        first_rows=cells.FIRST_ROWS,
    )
