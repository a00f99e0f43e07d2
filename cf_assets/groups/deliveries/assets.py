"""Judges each delivery. Its checks hold one that fails, and only one that passes becomes the yardstick for the next."""

import json

import pandas as pd

from cf_assets.runtime.gating import GATE_LAYER
from cf_assets.runtime.receipts import MAIN_JOB, NIGHTLY_JOB
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources.bundled import bundled, code_digest, digest
from cf_resources.deliveries.basis import Basis, basis_of
from cf_resources.deliveries.gate import JUDGED, Accepted, Judgement, fault_table, faults_in, judge
from cf_resources.deliveries.held import Held, held_delivery, hold, release
from cf_resources.deliveries.tables import (
    ACCEPTED_BASIS,
    ACCEPTED_FAULTS,
    ACCEPTED_PAYMENTS,
    DELIVERY_GATE,
    DELIVERY_LOG,
)
from cf_resources.errors import Unavailable
from cf_resources.settings import load_settings
from cf_resources.storage.store import Store

_MEMORY = (ACCEPTED_BASIS, ACCEPTED_PAYMENTS, ACCEPTED_FAULTS)
_NOTHING_TO_ACCEPT = "The files have none of the faults that were held, so nothing was accepted or logged."


@table_asset(
    DELIVERY_GATE,
    DELIVERY_LOG,
    *_MEMORY,
    group="deliveries",
    layer=GATE_LAYER,
    optional=[*JUDGED, "source_files", "live_sources", "corrections"],
    always=True,
    seconds=1,
)
def judge_delivery(build: Build) -> Tables:
    store, reason, as_of = build.workspace.store, build.workspace.acceptance, build.as_of
    basis, accepted = _basis(build), _accepted(build)
    # The loss of every announcement is judged too.
    if (lack := store.entry(JUDGED[0]).skipped) and not len(accepted.payments):
        raise Unavailable(lack)
    if basis == accepted.basis and store.is_intact(DELIVERY_GATE.name) and _has_passed(store):
        release(build.home)
        if reason:
            build.say(_NOTHING_TO_ACCEPT)
        return {DELIVERY_LOG.name: pd.DataFrame()} | {s.name: store.read(s.name) for s in (DELIVERY_GATE, *_MEMORY)}

    # Only what the user was shown is accepted. The files may have changed since.
    held = held_delivery(build.home)
    shown = held if reason else None
    forgiven = [(rule, security, day, detail) for rule, security, day, detail in shown.faults] if shown else []
    tables = {name: build.path(name) for name in (*JUDGED, "source_files")}
    judgement = judge(tables, basis, accepted, as_of, forgiven, held.edition if held else "")
    _note_if_held(build, judgement, basis.edition, shown)

    findings = shown.findings if shown else {}
    log = [("accepted", reason, rule, found) for rule, found in findings.items() if rule in judgement.forgiven_rules]
    if reason and not log:
        build.say(_NOTHING_TO_ACCEPT)
    for row in judgement.failures.dropna(subset="waived").itertuples():
        build.say(f"The delivery is not held for this, since {row.waived}: {row.finding}.")
        log.append(("waived", row.waived, row.rule, row.finding))
    entries = pd.DataFrame(log, columns=["outcome", "reason", "rule", "finding"])
    return {
        DELIVERY_GATE.name: judgement.measures,
        DELIVERY_LOG.name: build.numbered(DELIVERY_LOG, entries),
        ACCEPTED_BASIS.name: pd.DataFrame({"basis": [basis.to_json()]}),
        ACCEPTED_PAYMENTS.name: judgement.if_accepted.payments,
        ACCEPTED_FAULTS.name: fault_table(judgement.if_accepted.faults),
    }


def _has_passed(store: Store) -> bool:
    return all(check.passed for check in store.entry(DELIVERY_GATE.name).checks)


def _basis(build: Build) -> Basis:
    store = build.workspace.store
    files, downloads, corrections = map(build.read, ("source_files", "live_sources", "corrections"))
    code = _reading_code(_upstream(store, JUDGED[0]))
    versions = [store.entry(name).version for name in JUDGED]
    return basis_of(build.home, build.settings, files, downloads, corrections, code, versions, build.as_of)


def _reading_code(tables: set[str]) -> str:
    """A change waives the comparison with the last delivery, so it is far narrower than the tables' cache keys."""
    queries = (file for file in sorted(bundled("sql").glob("*/*.sql")) if file.stem in tables)
    readers = code_digest("cf_resources.readers", "cf_resources.corrections", "cf_resources.tickers")
    return digest([readers, *(file.read_text(encoding="utf-8") for file in queries)])


def _upstream(store: Store, name: str) -> set[str]:
    found, waiting = {name}, [name]
    while waiting:
        inputs = store.entry(waiting.pop()).provenance.inputs.keys() & store.entries.keys() - found
        found |= inputs
        waiting += inputs
    return found


def _accepted(build: Build) -> Accepted:
    store = build.workspace.store
    if not all(store.is_intact(spec.name) for spec in _MEMORY) or not store.entry(ACCEPTED_BASIS.name).rows:
        return Accepted()
    basis = Basis(**json.loads(build.previous(ACCEPTED_BASIS).basis.item()))
    return Accepted(basis, store.read(ACCEPTED_PAYMENTS.name), frozenset(faults_in(build.previous(ACCEPTED_FAULTS))))


def _note_if_held(build: Build, judgement: Judgement, edition: str, accepted_now: Held | None) -> None:
    """An acceptance that ends in a new hold is not stored, so the next one must cover both."""
    failures = judgement.failures[judgement.failures.waived.isna()]
    if all(f"{DELIVERY_GATE.name}.{rule}" in build.settings.checks.warn_only for rule in failures.rule):
        release(build.home)
        return
    findings, faults = (accepted_now.findings, accepted_now.faults) if accepted_now else ({}, [])
    held = Held(
        job=NIGHTLY_JOB if build.workspace.nightly else MAIN_JOB,
        data=[] if build.settings.data == load_settings(build.home).data else list(build.settings.data),
        as_of=build.as_of.isoformat() if build.as_of else None,
        edition=edition,
        findings=findings | dict(zip(failures.rule, failures.finding, strict=True)),
        faults=[*faults, *map(list, faults_in(judgement.faults))],
    )
    hold(build.home, held, judgement.faults)
