"""The gate's measures and its log, and what it remembers of the last accepted delivery."""

from cf_resources.tables.schema import TableSpec, columns

DELIVERY_GATE = TableSpec(
    "delivery_gate",
    "How the delivery behind this warehouse fared under each rule of the gate. Faults that were accepted do not count.",
    columns("""
        rule VARCHAR The rule, which is also the name of its check
        measure DOUBLE What it found at its worst: a number of dividends or firms, or a percentage of a year's dividends
        allowed DOUBLE The most that passes
        waived VARCHAR Why the rule does not apply to this delivery; null when it does
        finding VARCHAR What it found, in words; null if nothing
    """),
    key=("rule",),
)
DELIVERY_LOG = TableSpec(
    "delivery_log",
    "Each time that a delivery went through though it broke a rule of the gate, and why.",
    columns("""
        entry BIGINT Number of the entry
        outcome VARCHAR accepted, by the user; or waived, as after a deliberate change of sources
        reason VARCHAR The user's reason, or why the rule was waived
        rule VARCHAR The rule
        finding VARCHAR What it found, with the largest firms and the files
        run_id VARCHAR The Dagster run that let it through
        recorded_at TIMESTAMP When, in UTC
    """),
    key=("entry",),
    append_only=True,
)
ACCEPTED_PAYMENTS = TableSpec(
    "accepted_payments",
    "The last accepted version of each row of delivered_payments, those that as_of now hides included.",
    columns("""
        security_id VARCHAR The security
        due_on DATE The ex-date, or failing that the pay or declaration date
        ticker VARCHAR Exchange symbol
        file VARCHAR The file that reported it
        declaration_date DATE The day it was announced
        known_on DATE That day, or else the ex-date
        amount DOUBLE Cash per share, as reported
        dollars DOUBLE The amount times the shares
        market_dollars DOUBLE What all firms paid in a year at that time
        is_set_aside BOOLEAN True when the index did not count it
        is_doubted BOOLEAN True when it came with a fault that the user accepted, so that mending it is no new fault
        edition VARCHAR A checksum of the files that it came from
    """),
    key=("security_id", "due_on"),
    published=False,
)
ACCEPTED_FAULTS = TableSpec(
    "accepted_faults",
    "The implausible dividends that the user has accepted, for as long as the files hold them.",
    columns("""
        rule VARCHAR The rule that found it
        security_id VARCHAR The security
        day VARCHAR Its ex-date, given or expected; empty for a fault of the whole security
        detail VARCHAR What was found
    """),
    key=("rule", "security_id", "day", "detail"),
    published=False,
)
ACCEPTED_BASIS = TableSpec(
    "accepted_basis",
    "One row: the files, sources and settings of the last accepted delivery.",
    columns("basis VARCHAR They, as JSON"),
    key=("basis",),
    published=False,
)
