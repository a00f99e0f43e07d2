"""The five papers' claims, judged on the warehouse's own results. docs/report.md has the rules.

A paper is a module with a `NAME` for the menu, a `TITLE`, a line `ABOUT` it, and `claims(results)`.
"""

from collections import Counter
from dataclasses import replace
from types import ModuleType

from cf_assets.readings import is_simulated
from cf_assets.report.blocks import Block, Text, Verdict, Verdicts
from cf_assets.report.papers import campbell, covid, gmr, mom, pst
from cf_assets.report.papers.judging import MIXED, OUTCOMES, TO_COME, UNTESTED, Claim, Lacking
from cf_assets.report.papers.results import Results
from cf_assets.report.pending import NotReady, if_ready, pending
from cf_resources.storage.database import Connection

PAPERS = {"pst": pst, "covid": covid, "campbell": campbell, "gmr": gmr, "mom": mom}


def verdicts(warehouse: Connection, paper: ModuleType) -> list[Block]:
    found = [_verdict(warehouse, claim) for claim in paper.claims(Results(warehouse))]
    counts = Counter(verdict.outcome for verdict in found)
    summary = " · ".join(f"{outcome}: {counts[outcome]}" for outcome in OUTCOMES if counts[outcome])
    note = (
        "Holds: as in the paper, and at 10% or better where there is a test. Reverses: the other way, by the same "
        "test. Not found: these data cannot tell, which is seldom evidence against the paper."
    )
    if counts[MIXED]:
        note += " Mixed: the estimates disagree."
    if is_simulated(warehouse):
        note += " This market is simulated, so the verdicts say nothing of the paper."
    return [Text(paper.ABOUT), Verdicts(found, summary, note)]


def _verdict(warehouse: Connection, claim: Claim) -> Verdict:
    untested = Verdict(claim.text, UNTESTED, claim.paper.replace("-", "−"))
    try:
        with if_ready(warehouse):
            outcome, here, remarks = claim.judge()
    except NotReady as lack:
        if claim.subject in pending(warehouse).subjects and not (isinstance(lack, Lacking) and lack.is_on_demand):
            return replace(untested, outcome=TO_COME)
        return replace(untested, remark=str(lack))
    return replace(untested, outcome=outcome, here=here, remark=" ".join(dict.fromkeys(remarks)))
