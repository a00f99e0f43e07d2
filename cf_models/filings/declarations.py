"""Sentences in which the filer declares a cash dividend on its common stock, or sets its rate."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice

from cf_models.filings.amounts import Amount, find_amounts
from cf_models.filings.dates import scheduled
from cf_models.filings.mentions import Mention
from cf_models.filings.recency import Age, age
from cf_models.filings.sentences import Sentence
from cf_models.filings.stance import is_asserted


@dataclass(frozen=True)
class Declaration:
    sentence: str
    age: Age
    amount: float | None
    is_special: bool
    is_yearly: bool
    # False where a text only gives a new rate, and no payment is declared or dated.
    is_payment: bool
    frequency: int | None
    ex_date: date | None
    record_date: date | None
    pay_date: date | None


_VERB = re.compile(
    r"\b(?:(?P<declares>declar(?:e|es|ed|ing|ation of))|approv(?:es|ed)|authoriz(?:es|ed)|announc(?:e|es|ed|ing)|voted|"
    r"(?:increas|rais|reduc|decreas|doubl|initiat|reinstat|resum|restor|reinitiat|reinstitut)(?:e|es|ed|ing)|"
    r"(?:lower|boost|lift|restart|(?:re-?)?establish)(?:s|ed|ing)?|"
    r"cut(?:s|ting)?|sets?|(?:will|to) (?:pay|receive|distribute)|"
    r"payable|will be (?:paid|\$)|to be paid|(?:due|scheduled) for payment)(?!\w)",
    re.IGNORECASE,
)
_ANOTHER_MEASURE = re.compile(
    r"\b(?:earnings|income|EPS|FFO|loss|price|value|revenues?|sales|repurchas\w+|buyback|consideration|proceeds)\b|;",
    re.IGNORECASE,
)
_LEADS_ITS_NOUN = re.compile(r"\)?(?: \(\$?[\d.]+\))?(?:[ -](?:per|a)[ -](?:common )?share)?,?(?: [\w-]+){0,4} $")
_ON_OTHER_STOCK = re.compile(
    r"(?:(?!common|\$| and )[^;]){0,70}?(?:preferred|preference|depositary|series [a-z]\b(?! common))", re.IGNORECASE
)
_TABLE_ROW = re.compile(
    r"dividends? (?:declared |paid )?per (?:common )?share(?: declared)?\W{0,9}\$|\$ ?[\d.]+ \$ ?[\d.]+|\d \d+\.\d+ \d|"
    r"dividends (?:declared|paid)[\w ]{0,40} (?:were|totall?ed|amounted)\b",
    re.IGNORECASE,
)
_ALREADY_PAID = re.compile(
    r"(?<!be )(?<!is )\b(?:paid|returned|distributed|received)\b(?:(?!declar|approv)[^;])*$", re.I
)
_ONLY_PLANNED = re.compile(r"\b(?:expect|anticipat|intend|intention|plan(?:s|ning)\b|target|assum|propos)", re.I)
# As in "the conversion rate was adjusted to reflect the dividend": the dividend is taken as known.
_CAUSE_OF_SOMETHING = re.compile(r"\b(?:(?:result|because)(?: of)?|due to|to reflect|effect to|adjust\w* for) $")
# Such a dividend is current, whichever period it is for or, in a text with no date, whichever month declared it.
_STILL_PAYABLE = re.compile(r"(?:For the |(?P<month>In \w+(?: \d{4})?, )).*\bpayable\b")
_FREQUENCY = re.compile(r"quarterly|monthly|semi-?annual", re.IGNORECASE)
_PAYMENTS_A_YEAR = {"quarterly": 4, "monthly": 12, "semiannual": 2}


def declarations(
    sentence: Sentence, mentions: list[Mention], following: str, written: date | None
) -> Iterator[Declaration]:
    """`following` is the next few sentences, which often hold the dates."""
    text = sentence.text
    verbs = list(_VERB.finditer(text))
    if not verbs or _TABLE_ROW.search(text):
        return
    found: list[tuple[Mention, Amount | None]] = [
        (owner, amount) for amount in find_amounts(text) if (owner := _owner(text, amount, mentions))
    ]
    for mention, amount in found or [(mention, None) for mention in mentions[:1]]:
        until = max(mention.end, amount.end if amount else 0)
        earlier = [verb for verb in verbs if verb.start() < until]
        verb = next((v for v in reversed(earlier) if v["declares"]), earlier[-1] if earlier else verbs[0])
        before, after = text[: verb.start()], text[max(until, verb.end()) :]
        if not mention.is_common or not is_asserted(before, text[-1], sentence.lead_in):
            continue
        if _ALREADY_PAID.search(text, 0, mention.start) or _CAUSE_OF_SOMETHING.search(text, 0, mention.phrase_start):
            continue
        is_done = verb[0].lower() == "declared" and verb.start() < mention.start
        if not is_done and _ONLY_PLANNED.search(before[-45:]):
            continue
        if amount is None and not _is_plainly_declared(text, verb, mention):
            continue
        passage = f"{text[min(mention.start, until) :]} {following}"
        ex, record, pay = (scheduled(which, passage, written) for which in ("ex", "record", "pay"))
        is_over = written and pay and 0 < (written - pay).days < 300
        is_yearly = bool(amount and amount.is_yearly)
        how_old = Age.OLD if is_over else age(before, verb[0], after, written, sentence.lead_in)
        if not is_over and (opening := _STILL_PAYABLE.match(text)) and not (opening["month"] and written):
            how_old = Age.UNSTATED
        yield Declaration(
            text,
            how_old,
            amount.dollars if amount else None,
            mention.is_special,
            is_yearly,
            _is_payment(text, verb, is_yearly, bool(record or pay)),
            None if mention.is_special else _frequency(text[:until], mention),
            ex,
            record,
            pay,
        )


def implied_mentions(text: str, earlier: list[Mention]) -> list[Mention]:
    """A sentence that gives only an amount and its dates speaks of the dividend of the sentence before."""
    if len(earlier) != 1 or not re.search(r"\b(?:payable|of record)\b", text):
        return []
    return [
        replace(earlier[0], phrase_start=amount.start, start=amount.start, end=amount.start)
        for amount in islice(find_amounts(text), 1)
        if re.match(r" (?:per|a|for each) (?:common )?share", text[amount.end :])
    ]


def _owner(text: str, amount: Amount, mentions: list[Mention]) -> Mention | None:
    """The dividend that an amount is the amount of."""
    if _ON_OTHER_STOCK.match(text, amount.end):
        return None
    later = next((mention for mention in mentions if mention.start >= amount.end), None)
    words = text[amount.end : later.start] if later else ""
    if _LEADS_ITS_NOUN.fullmatch(words) and not re.search(r"\b(?:and|or|plus|with|an?|the|its|our)\b", words, re.I):
        return later
    earlier = next((mention for mention in reversed(mentions) if mention.end <= amount.start), None)
    if earlier is None or amount.start - earlier.end > 200:
        return None
    between = re.sub(r"par value", "", text[earlier.end : amount.start], flags=re.IGNORECASE)
    return None if _ANOTHER_MEASURE.search(between) else earlier


def _frequency(words: str, mention: Mention) -> int | None:
    """By the word nearest to the dividend: a firm may report quarterly earnings and declare a monthly dividend."""
    nearest = min(_FREQUENCY.finditer(words), key=lambda word: abs(word.end() - mention.start), default=None)
    return _PAYMENTS_A_YEAR.get(nearest[0].lower().replace("-", "")) if nearest else None


def _is_plainly_declared(text: str, verb: re.Match[str], mention: Mention) -> bool:
    """Without an amount, only "declared a cash dividend" will do."""
    between = text[verb.end() : mention.start].lower()
    return (
        verb[0].lower() in ("declared", "declares")
        and len(between) < 45
        and bool(re.search("cash|quarterly|regular|special", between))
        and text[mention.end - 1] not in "sS"
    )


def _is_payment(text: str, verb: re.Match[str], is_yearly: bool, is_dated: bool) -> bool:
    if is_yearly:
        return is_dated and not re.search(r"quarter|monthly|annualized|\brate\b|basis", text, re.IGNORECASE)
    return is_dated or bool(verb["declares"])
