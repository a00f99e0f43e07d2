"""What a filing or a release says of the filer's common dividend, by rules of language."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

from cf_models.filings.actions import Action, follows_a_break, resumptions, stoppages
from cf_models.filings.dates import latest_past_day, stated_date
from cf_models.filings.declarations import Declaration, declarations, implied_mentions
from cf_models.filings.mentions import Mention, find_mentions, in_context
from cf_models.filings.recency import Age
from cf_models.filings.sentences import split_sentences

__all__ = ["Declaration", "Finding", "classify"]

Label = Literal["suspension", "resumption", "declaration", "none"]

_FOLLOWING_SENTENCES = 2
# Beside a word for stopping, an amount is otherwise that of the dividend that is stopped.
_DECLARES = re.compile(r"\bdeclare[ds] (?:an?|the|its)\b", re.IGNORECASE)
_TWO_DIVIDENDS = re.compile(r"\b(?:regular|also|addition(?:al)?)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Finding:
    label: Label
    evidence: str = ""
    # At most one regular and one special dividend, the regular one first. A suspension can come with a last one.
    declarations: tuple[Declaration, ...] = ()
    # The day on which the text was filed, or else the one that it gives itself.
    written: date | None = None

    @property
    def amount(self) -> float | None:
        return self.declarations[0].amount if self.declarations else None


def classify(text: str, filed: date | None = None) -> Finding:
    """Label a plain text. Only news counts: an action that the text dates over two weeks back is `none`."""
    sentences = split_sentences(text)
    texts = [sentence.text for sentence in sentences]
    written = filed or stated_date(texts)
    now = filed or max(filter(None, (written, latest_past_day(texts))), default=None)
    stopped: list[Action] = []
    resumed: list[Action] = []
    declared: list[Declaration] = []
    mentions: list[Mention] = []
    for position, sentence in enumerate(sentences):
        earlier = mentions
        mentions = in_context(sentence.text, find_mentions(sentence.text), texts[position - 1], earlier)
        if mentions:
            stopped += stoppages(sentence, mentions, now)
            resumed += resumptions(sentence, mentions, now)
        if named := mentions or implied_mentions(sentence.text, earlier):
            following = " ".join(texts[position + 1 : position + 1 + _FOLLOWING_SENTENCES])
            declared += declarations(sentence, named, following, now)

    regular, special = _best(declared, is_special=False), _best(declared, is_special=True)
    if regular and special and regular.amount == special.amount and _is_retold(regular, special):
        regular = None
    dividends = tuple(filter(None, (regular, special)))
    if regular and follows_a_break(regular.sentence, _sentence_after(regular.sentence, texts)):
        resumed.append(Action(regular.sentence, regular.age))
    stop, resumption = _news(stopped), _news(resumed)
    if resumption and not (stop and _prevails(stop, resumption, dividends)):
        return Finding("resumption", resumption.sentence, dividends, written)
    if stop:
        last = tuple(each for each in dividends if each.sentence != stop.sentence or _DECLARES.search(each.sentence))
        return Finding("suspension", stop.sentence, last, written)
    if dividends:
        return Finding("declaration", dividends[0].sentence, dividends, written)
    return Finding("none", written=written)


def _is_retold(regular: Declaration, special: Declaration) -> bool:
    """A text need not call its special dividend special each time that it gives the amount."""
    are_two = regular.sentence == special.sentence or _TWO_DIVIDENDS.search(f"{regular.sentence} {special.sentence}")
    return not (are_two or regular.frequency)


def _sentence_after(sentence: str, texts: list[str]) -> str:
    return "".join(texts[texts.index(sentence) + 1 :][:1])


def _news(actions: Sequence[Action]) -> Action | None:
    """Where one sentence dates an action as old, others that give no date are taken to speak of the same."""
    ages = {action.age for action in actions}
    if Age.NEW not in ages and (Age.OLD in ages or not ages):
        return None
    return max(actions, key=lambda action: (action.age, action.sentence.endswith((".", '"'))))


def _prevails(stop: Action, resumption: Action, dividends: Sequence[Declaration]) -> bool:
    """A resumption recounts the suspension that it ends, and a suspension promises a resumption."""
    is_promise = not dividends and bool(re.search(r"\b(?:will|would)\b", resumption.sentence))
    return stop.age > resumption.age or (stop.age == resumption.age and is_promise)


def _best(declared: Sequence[Declaration], is_special: bool) -> Declaration | None:
    alike = [each for each in declared if each.is_special == is_special]
    old = {each.amount for each in alike if each.age == Age.OLD}
    news = [
        each
        for each in alike
        if each.age == Age.NEW
        or (each.age == Age.UNSTATED and each.amount not in old and not (old and each.amount is None))
    ]
    if not news:
        return None
    best = max(
        news, key=lambda d: (d.amount is not None, not d.is_yearly, d.is_payment, d.age, "declared" in d.sentence)
    )
    same = [best, *(each for each in news if each.amount == best.amount)]
    dated = next((each for each in same if each.record_date), best)
    return replace(best, ex_date=dated.ex_date, record_date=dated.record_date, pay_date=dated.pay_date)
