"""Applies every rule to a delivery, and works out what to remember if it passes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date

import pandas as pd
import pyarrow as pa

from cf_resources.deliveries.basis import Basis, judged_files
from cf_resources.deliveries.changes import COMPARISONS, judge_changes
from cf_resources.deliveries.plausibility import judge_plausibility
from cf_resources.deliveries.tables import ACCEPTED_FAULTS, ACCEPTED_PAYMENTS
from cf_resources.deliveries.verdicts import Verdict
from cf_resources.storage.sql import Relation, select
from cf_resources.tables.schema import to_frame

JUDGED = ("delivered_payments", "due_payments", "delivered_securities")
# A rule, a security, a day and what was found.
Fault = tuple[str, str, str, str]

_NAMED = 4
_REMEMBERED = """
    WITH doubts AS (
        SELECT security_id, min(coalesce(try_cast(day AS DATE) - 45, DATE '1800-01-01')) AS doubted_from
        FROM forgiven GROUP BY ALL
    )
    SELECT
        security_id, due_on, now.ticker, now.file, now.declaration_date, now.known_on, now.amount, now.dollars,
        now.market_dollars, now.is_set_aside, '{edition}' AS edition,
        CASE
            WHEN (now.amount, now.dollars, now.declaration_date)
                IS NOT DISTINCT FROM (was.amount, was.dollars, was.declaration_date) THEN was.is_doubted
            ELSE coalesce(due_on >= doubted_from, false)
        END AS is_doubted
    FROM delivered AS now
    LEFT JOIN accepted AS was USING (security_id, due_on)
    LEFT JOIN doubts USING (security_id)
    UNION ALL BY NAME
    FROM accepted ANTI JOIN delivered USING (security_id, due_on) WHERE known_on > DATE '{as_of}'
    ORDER BY security_id, due_on"""


@dataclass(frozen=True)
class Accepted:
    """What the gate remembers of the last delivery that went through. A new home has none."""

    basis: Basis | None = None
    payments: pa.Table = field(default_factory=ACCEPTED_PAYMENTS.arrow_schema.empty_table)
    faults: frozenset[Fault] = frozenset()


@dataclass(frozen=True)
class Judgement:
    # The rows of `delivery_gate`.
    measures: pd.DataFrame
    # What lies behind the rules that hold the delivery, with each fault's `rule` and `day`. Empty if none does.
    faults: pd.DataFrame
    if_accepted: Accepted
    # The rules that still found a fault which the user accepts now.
    forgiven_rules: set[str]

    @property
    def failures(self) -> pd.DataFrame:
        return self.measures[self.measures.measure > self.measures.allowed]


def judge(
    tables: Mapping[str, Relation],
    basis: Basis,
    accepted: Accepted,
    as_of: date | None = None,
    forgiven: Collection[Fault] = (),
    held_edition: str = "",
) -> Judgement:
    """`tables` holds those of JUDGED and `source_files`. `forgiven` are the faults that the user accepts now.

    `held_edition` is that of the delivery that is being held. The same files are not released by moving them.
    """
    due, securities, files = (to_frame(select(f"FROM {name}", tables)) for name in (*JUDGED[1:], "source_files"))
    earlier, delivered = accepted.basis or basis, tables["delivered_payments"]
    screen = _Screen({*accepted.faults, *forgiven}, basis.corrected_since(earlier))
    verdicts = [
        *judge_changes(accepted.payments, delivered, as_of, basis.edition, screen.unaccepted),
        *judge_plausibility(due, securities, files, screen.unaccepted),
    ]

    change = basis.change_since(earlier) if basis.edition != held_edition else None
    change = change if accepted.basis else "there is no earlier delivery"
    unfinished = " and ".join(basis.partial_downloads)
    partial = f"the download from {unfinished} is partial" if unfinished else None
    waivers = {v.rule: partial or (change if v.rule in COMPARISONS else None) for v in verdicts}
    changed_files = basis.files_changed_since(earlier)
    measures = pd.DataFrame(
        [(v.rule, v.measure, v.limit, waivers[v.rule], _in_words(v, files, changed_files)) for v in verdicts],
        columns=["rule", "measure", "allowed", "waived", "finding"],
    ).astype({"measure": float, "allowed": float, "waived": "str", "finding": "str"})
    held = [_keyed(v.rule, v.faults) for v in verdicts if v.fails and not waivers[v.rule]]

    # An earlier as_of hides a fault, and has not mended it.
    horizon = f"{due.expected_on[due.is_due].max():%F}" if as_of and due.is_due.any() else "never"
    standing = {f for f in screen.met if f[0] not in COMPARISONS} | {f for f in accepted.faults if f[2] > horizon}
    comparable = accepted.payments[:0] if change else accepted.payments
    payments = select(
        _REMEMBERED.format(as_of=as_of or date.max, edition=basis.edition),
        {"delivered": delivered, "accepted": comparable, "forgiven": fault_table(forgiven)},
    )
    remembered = Accepted(basis, ACCEPTED_PAYMENTS.conform(payments), frozenset(standing))
    faults = pd.concat(held) if held else _keyed("", Verdict("").faults)
    return Judgement(measures, faults, remembered, {rule for rule, *_ in screen.met.intersection(forgiven)})


def fault_table(faults: Collection[Fault]) -> pa.Table:
    return ACCEPTED_FAULTS.conform(pd.DataFrame(sorted(faults), columns=ACCEPTED_FAULTS.column_names))


def faults_in(rows: pd.DataFrame) -> list[Fault]:
    return list(zip(*(rows[name].tolist() for name in ACCEPTED_FAULTS.column_names), strict=True))


@dataclass
class _Screen:
    """Keeps from the rules what the user has accepted or corrected."""

    accepted: set[Fault]
    corrected: set[str]
    met: set[Fault] = field(default_factory=set)

    def unaccepted(self, rule: str, suspects: pd.DataFrame) -> pd.DataFrame:
        if rule in COMPARISONS:
            suspects = suspects[~suspects.security_id.isin(self.corrected) & ~suspects.ticker.isin(self.corrected)]
        if suspects.empty or not any(fault[0] == rule for fault in self.accepted):
            return suspects
        faults = faults_in(_keyed(rule, suspects))
        # A fault may have been accepted before its security was known to be its ticker's earlier holder.
        known = {f for f in faults if {f, (rule, f[1].partition("@")[0], *f[2:])} & self.accepted}
        self.met |= known
        return suspects[[fault not in known for fault in faults]]


def _keyed(rule: str, faults: pd.DataFrame) -> pd.DataFrame:
    return faults.assign(rule=rule, day=pd.to_datetime(faults.date).dt.strftime("%F").fillna(""))


def _in_words(verdict: Verdict, source_files: pd.DataFrame, changed_files: Mapping[str, str]) -> str | None:
    if not verdict.fails:
        return verdict.summary if verdict.measure else None
    faults = _keyed(verdict.rule, verdict.faults)
    largest = faults.sort_values(["weight", "day"], ascending=False, kind="stable").drop_duplicates("security_id")
    names = largest.ticker.fillna(largest.security_id) + (" " + largest.day).str.rstrip() + " (" + largest.detail + ")"
    named = set(faults.file.dropna())
    files = [f"{file} ({changed_files[file]})" for file in sorted(changed_files, key=lambda file: file not in named)]
    where = "Changed since the last accepted delivery" if files else "Look in"
    return f"{verdict.summary}: {_listed(names.tolist())}. {where}: {_listed(files or _covering(faults, source_files))}"


def _covering(faults: pd.DataFrame, source_files: pd.DataFrame) -> list[str]:
    """The files that hold the faults, or that ought to. The newest come first."""
    files = judged_files(source_files).sort_values("last_date", ascending=False)
    if faults.date.notna().any():
        is_near = (files.first_date <= faults.date.max()) & (files.last_date >= faults.date.min())
        files = files[files.file.isin(faults.file) | is_near & (files.table_name == "raw_announcements")]
    return list(dict.fromkeys(files.file))


def _listed(names: list[str]) -> str:
    return ", ".join(names[:_NAMED]) + (f" and {len(names) - _NAMED:,} more" if len(names) > _NAMED else "")
