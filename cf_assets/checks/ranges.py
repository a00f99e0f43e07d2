"""What each column of a result table may hold, and the two checks that follow from it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf

from cf_assets.checks.check import Check, expect
from cf_resources.storage.database import identifier, literal
from cf_resources.tables.schema import TableSpec

RANGES_CHECK = "ranges"
_NUMERIC = ("DOUBLE", "INTEGER", "BIGINT")
_ROUNDING = 1e-6
_BLOCKED = "Look for a wrong amount, date or unit in the files behind that row."
_DOUBTED = "Check the files behind that row before quoting it."
_RECORDED = "If the files were wrong on that day, mend them and run `cashflow restate --from` that day."


@dataclass(frozen=True)
class Range:
    """A value outside `low` to `high` is impossible, and one outside `usual` is implausible.

    None allows any finite value. A `high` of `inf` allows infinity too, as for a statistic with a zero denominator.
    """

    low: float | None = None
    high: float | None = None
    usual: tuple[float | None, float | None] | None = None

    def __str__(self) -> str:
        return _span(self.low, self.high) + (f", usually {_span(*self.usual)}" if self.usual else "")


SHARE = Range(0, 1)
CORRELATION = Range(-1, 1)
COUNT = Range(0, 1e9)
YEAR = Range(1800, 2200)
# The whole market pays under a trillion dollars a year, and is worth under a hundred trillion.
DOLLARS = Range(0, 1e15)
SIGNED_DOLLARS = Range(-1e15, 1e15)
# 25 is a change of 70-billion-fold. A large suspender beside one small payer comes to about 15.
LOG_GROWTH = Range(-25, 25)
# A model's estimate of log growth or of a log return. Its band can be far wider than the data when these are few.
ESTIMATED_GROWTH = Range(-100, 100)
# A simple return, as a decimal.
RETURN = Range(-1, 100)
# A standard deviation, a standard error, or a size in the user's own units.
NOT_NEGATIVE = Range(0)
# For a column whose scale the user's own data decide.
FINITE = Range()
# Chains that never move have an infinite R-hat, which `converged` reports.
POSTERIOR_SUMMARY = {"mean p05 p95": FINITE, "sd ess": NOT_NEGATIVE, "rhat": Range(0, inf)}


@dataclass(frozen=True)
class Ranges:
    """A rule is a chain of SQL terms, as `p05 <= mean <= p95`, which may end in `where` and a condition.

    Nulls pass. Every floating-point column must be finite, whether or not it is named.
    """

    # By column, or by several with spaces between them.
    columns: Mapping[str, Range] = field(default_factory=dict)
    always: Sequence[str] = ()
    usually: Sequence[str] = ()
    # For a table that copies a record's rows. It only warns, since the record has judged its own new rows.
    from_record: bool = False
    # False for a table that lists the rows in doubt, which must not stop a run.
    blocking: bool = True

    @property
    def by_column(self) -> dict[str, Range]:
        return {name: each for names, each in self.columns.items() for name in names.split()}

    def unstated(self, spec: TableSpec) -> list[str]:
        """The numeric columns that have neither a range nor a rule."""
        stated = {*self.by_column, *(name for rule in self.always for name in _named_in(rule, spec))}
        return [column.name for column in spec.columns if column.type in _NUMERIC and column.name not in stated]

    def checks(self, spec: TableSpec) -> list[Check]:
        limits = {name: (each.low, each.high) for name, each in self.by_column.items()}
        usual = {name: each.usual for name, each in self.by_column.items() if each.usual}
        finite = {column.name: (None, None) for column in spec.columns if column.type == "DOUBLE"}
        is_record = spec.append_only or self.from_record
        found = [
            _check(
                spec,
                RANGES_CHECK,
                f"Every value is possible: {_listed(limits, self.always)}.",
                [*_limit_tests(finite | limits, "must"), *_rule_tests(self.always, spec)],
                blocking=self.blocking and not self.from_record,
                remedy=_RECORDED if is_record else _BLOCKED,
            )
        ]
        if usual or self.usually:
            found.append(
                _check(
                    spec,
                    "plausible",
                    f"Every value is plausible: {_listed(usual, self.usually)}.",
                    [*_limit_tests(usual, "should"), *_rule_tests(self.usually, spec)],
                    blocking=False,
                    remedy=_RECORDED if is_record else _DOUBTED,
                )
            )
        return found


_Limits = Mapping[str, tuple[float | None, float | None]]


def _check(spec: TableSpec, name: str, description: str, tests: Sequence[str], blocking: bool, remedy: str) -> Check:
    """Its view holds the rows at fault, newest first, each with the first test that it fails."""
    place = [column for column in dict.fromkeys(["ticker", *spec.key]) if column in spec.column_names]
    days = [f"{identifier(c.name)} DESC" for c in spec.columns if c.name in spec.key and c.type == "DATE"]
    view = f"""FROM (SELECT {", ".join(map(identifier, place))}, CASE {" ".join(tests)} END AS fault FROM checked)
        WHERE fault NOT NULL ORDER BY {", ".join([*days, *map(identifier, spec.key)])}"""
    finding = f"For {', '.join(f'{column} {{{column}}}' for column in place)}: {{fault}}"
    no_fault = expect("ExpectColumnValuesToBeNull", column="fault")
    return Check(name, description, (no_fault,), view, blocking, finding=finding, remedy=remedy)


def _limit_tests(limits: _Limits, verb: str) -> Iterator[str]:
    for name, (low, high) in limits.items():
        column = identifier(name)
        within = [f"isfinite({column})"] if low is None or high is None else []
        within += [f"{column} >= '{low - _ROUNDING * max(1, abs(low))}'::DOUBLE"] if low is not None else []
        within += [f"{column} <= '{high + _ROUNDING * max(1, abs(high))}'::DOUBLE"] if high is not None else []
        words = literal(f"{name} is %.6g, and {verb} be {_span(low, high)}")
        yield f"WHEN NOT ({' AND '.join(within)}) THEN printf({words}, {column}::DOUBLE)"


def _rule_tests(rules: Sequence[str], spec: TableSpec) -> Iterator[str]:
    floats = {column.name for column in spec.columns if column.type == "DOUBLE"}
    for rule in rules:
        chain, _, condition = rule.partition(" where ")
        names = _named_in(chain, spec)
        slack = f" + {_ROUNDING} * greatest(1, abs({{}}))" if floats.intersection(names) else ""
        broken = " OR ".join(f"({a}) > ({b}){slack.format(b)}" for a, b in pairwise(chain.split(" <= ")))
        values = ", ', ', ".join(
            f"'{name} ', " + (f"printf('%.6g', {identifier(name)})" if name in floats else identifier(name))
            for name in names
        )
        yield f"WHEN ({broken}) AND ({condition or 'true'}) THEN concat({literal(f'{chain} fails, with ')}, {values})"


def _named_in(rule: str, spec: TableSpec) -> list[str]:
    return [
        word for word in dict.fromkeys(re.findall(r"\w+", rule.partition(" where ")[0])) if word in spec.column_names
    ]


def _listed(limits: _Limits, rules: Sequence[str]) -> str:
    alike: dict[str, list[str]] = {}
    for name, ends in limits.items():
        alike.setdefault(_span(*ends), []).append(name)
    return "; ".join([*(f"{', '.join(names)} {span}" for span, names in alike.items()), *rules])


def _span(low: float | None, high: float | None) -> str:
    if low is not None and high is not None and high < inf:
        return f"from {low:g} to {high:g}"
    return f"at least {low:g}" if low is not None else f"at most {high:g}" if high is not None else "finite"
