"""The tables of the point-in-time record, to which nights only ever add, and its current series."""

from cf_assets.fitting.model_tables import COMPONENTS
from cf_resources.tables.schema import TableSpec, columns

_SERIES = columns("""
    scope VARCHAR market, or one of consumer, manufacturing, hitech, health and other
    model VARCHAR The series: a model's name, with _v2, _v3 and so on once its method, settings or sources have changed
""")
_DAY = columns("date DATE Trading day") + _SERIES

COMPONENTS_REALTIME = TableSpec(
    "components_realtime",
    "Each day's components as known on that day: no later announcement informs a row or its parameters. The "
    "priors draw on a paper of 2018 and on the crisis of 2020, which a backfilled row may predate.",
    _DAY
    + tuple(column for column in COMPONENTS.columns if column.name not in COMPONENTS.key)
    + columns("""
        origin VARCHAR live if added on the first night that had its data, backfilled if later, restated by `restate`
        estimated_on DATE The day of its draws in realtime_parameters; a built-in model has learned daily since
    """),
    key=COMPONENTS.key,
    append_only=True,
)
GROWTH_FORECASTS = TableSpec(
    "growth_forecasts",
    "Forecasts made on each day of the mean daily log_growth over the trading days that follow.",
    _DAY
    + columns("""
        horizon VARCHAR quarter (63 trading days) or year (252)
        forecast DOUBLE Expected year-on-year log growth of the dividends announced over the horizon
        p05 DOUBLE 5th percentile of what will be realized
        p95 DOUBLE 95th percentile of what will be realized
    """),
    key=(*COMPONENTS.key, "horizon"),
    append_only=True,
)
REALTIME_PARAMETERS = TableSpec(
    "realtime_parameters",
    "Draws of the parameters behind the real-time rows, as they stood before the first row and at each year's end.",
    _SERIES
    + columns("""
        estimated_on DATE The last day of the data used
        parameter VARCHAR The parameter's name
        draw INTEGER Number of the joint draw
        value DOUBLE The parameter's value in it
    """),
    key=("scope", "model", "estimated_on", "parameter", "draw"),
    append_only=True,
)
REALTIME_LOG = TableSpec(
    "realtime_log",
    "Which run added which real-time rows. A model's current series is the one in its last entry.",
    columns("scope VARCHAR market; consumer, manufacturing, hitech, health or other; a basket's name; or NAME/GROUP")
    + _SERIES[1:]
    + columns("""
        base_model VARCHAR The model whose series this is
        entry INTEGER Number of the entry for this scope and base_model
        definition VARCHAR The model version, settings and sources that define the series, as JSON
        first_date DATE First day added; null if the run only returned to an earlier series
        last_date DATE Last day added
        run_id VARCHAR The Dagster run; source_file_history has the checksums of what it read
        recorded_at TIMESTAMP When, in UTC
        package_version VARCHAR The version of cashflow
    """),
    key=("scope", "base_model", "entry"),
    append_only=True,
)
REALTIME_TABLES = (COMPONENTS_REALTIME, GROWTH_FORECASTS, REALTIME_PARAMETERS, REALTIME_LOG)
REALTIME_CURRENT = TableSpec(
    "realtime_current",
    "The current series of each model in components_realtime, under the model's own name.",
    tuple(column for column in COMPONENTS_REALTIME.columns if column.name in ("date", "scope"))
    + columns("model VARCHAR The model, with no _v2 or the like")
    + tuple(column for column in COMPONENTS_REALTIME.columns if column.name not in COMPONENTS.key)
    + columns("series VARCHAR The series' name in components_realtime, growth_forecasts and realtime_parameters"),
    key=COMPONENTS.key,
)
