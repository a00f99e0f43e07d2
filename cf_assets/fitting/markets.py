"""What the monthly and annual models share: each source's market, and a record of what could not be fitted."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import pandas as pd

from cf_assets.checks.check import Check, between, not_null
from cf_assets.runtime.tables import Build, Tables
from cf_models.errors import ModelError
from cf_models.samples import Years, every_month
from cf_resources.errors import Unavailable
from cf_resources.tables.schema import TableSpec, columns

SOURCE = columns(
    "source VARCHAR crsp, french, goyal_welch, demo when simulated, or shiller, whose smoothing inflates predictability"
)
SAMPLE = columns("sample VARCHAR The years that were fitted, as 1927-1988")
ESTIMATE = columns("""
    estimate DOUBLE The estimate
    std_error DOUBLE Its asymptotic standard error; null where it has none
""")
FORECAST_COLUMNS = SOURCE + columns("""
    model VARCHAR ar1 for van Binsbergen and Koijen, arfima for Golinski, Madeira and Rambaccussing, or three_pass
    target VARCHAR dividend_growth or return, nominal and in logs, over the twelve months after `date`
    timing VARCHAR in_sample if fitted to the whole span, or out_of_sample if fitted to what was known on `date`
    date DATE The end of the month or year at which the forecast stands
    known_on DATE The date of the last figure behind the forecast; out of sample it is `date`
    forecast DOUBLE The forecast
    historical_mean DOUBLE The target's mean over the periods that were fitted, as a benchmark
    actual DOUBLE What came; null until then
""")
FORECAST_KEY = ("source", "model", "target", "timing", "date")
FORECAST_CHECKS = [
    Check(
        "no_look_ahead",
        "An out-of-sample forecast is known on its own date, and no forecast before it.",
        (*not_null("days_late"), between("days_late", 0), between("days_late_out_of_sample", 0, 0)),
        view="""SELECT source, model, target, timing, date, known_on - date AS days_late,
                if(timing = 'out_of_sample', days_late, NULL) AS days_late_out_of_sample
            FROM checked""",
    ),
    Check(
        "plausible",
        "Each forecast of a year's log growth or return lies between -1 and 1.",
        (*not_null("forecast"), between("forecast", -1, 1)),
        view="SELECT source, model, target, timing, date, forecast FROM checked",
        blocking=False,
        finding="The {model} forecast of {target} from {source} is {forecast} on {date}",
        remedy="Check that source's returns and dividends before quoting it.",
    ),
]
UNFITTED = TableSpec(
    "unfitted_samples",
    "What the monthly and annual models were asked for and could not fit, with the reason.",
    SOURCE
    + columns("""
        model VARCHAR campbell, present_value or kelly_pruitt
        fit VARCHAR The sample, and the specification or output
        reason VARCHAR Why there is no result
    """),
    key=("source", "model", "fit"),
)


def markets(build: Build, sources: Sequence[str], setting: str) -> dict[str, pd.DataFrame]:
    """The months of each of these sources that has dividends, in the order given."""
    rows = build.read("market_monthly")
    present = set(rows.source[rows.dividend.notna()])
    if not present:
        raise Unavailable("The monthly and annual models need the market's dividends (see docs/public-series.md).")
    if not present & set(sources):
        raise Unavailable(
            f"`{setting}.sources` names none of the markets with dividends: {', '.join(sorted(present))}."
        )
    return {name: every_month(rows[rows.source == name].drop(columns="source")) for name in sources if name in present}


@dataclass
class Results:
    """Rows by table. One fit that fails is recorded, and does not take the others with it."""

    model: str
    rows: dict[str, list[pd.DataFrame]] = field(default_factory=lambda: defaultdict(list))
    reasons: dict[tuple[str, str], str] = field(default_factory=dict)

    def add(self, spec: TableSpec, frame: pd.DataFrame, **labels: object) -> None:
        self.rows[spec.name].append(frame.assign(**{name: str(label) for name, label in labels.items()}))

    @contextmanager
    def attempt(self, source: str, fit: str) -> Iterator[None]:
        try:
            yield
        except ModelError as error:
            self.reasons[source, fit] = str(error)

    def samples(
        self, source: str, wanted: Sequence[str], covered: Callable[[list[str]], list[Years]], needs: str
    ) -> list[Years]:
        """Those that are `covered`. The rest are recorded as lacking what the model `needs`."""
        for text in wanted:
            if not covered([text]):
                self.reasons[source, text] = f"The data lack {needs} in some of these years."
        return covered(list(wanted))

    def tables(self, *specs: TableSpec) -> Tables:
        """Raises Unavailable if nothing at all was fitted."""
        if not self.rows:
            found = " ".join(f"{source}, {fit}: {reason}" for (source, fit), reason in [*self.reasons.items()][-1:])
            raise Unavailable(f"No sample of `{self.model}` could be fitted. {found}")
        unfitted = [(source, self.model, fit, reason) for (source, fit), reason in self.reasons.items()]
        return {
            spec.name: pd.DataFrame(unfitted, columns=spec.column_names)
            if UNFITTED.name in (spec.name, spec.published_in)
            else pd.concat(self.rows[spec.name] or [pd.DataFrame()])
            for spec in specs
        }
