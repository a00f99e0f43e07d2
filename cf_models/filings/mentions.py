"""Where a sentence names a cash dividend on the filer's common stock, and not some other thing of that name."""

import re
from dataclasses import dataclass, replace

from cf_models.filings.dates import MONTH

# With more, it is a table or a contract, and pairing each with each verb is costly.
_MOST_MENTIONS = 10
_NOUN = re.compile(
    r"\b(?:dividends?|(?:(?<=cash )|(?<=ly )|(?<=holder )|(?<=common ))distributions?|(?<=ly )payouts?|"
    r"distributions?(?= (?:of \$|on (?:\w+ )?common|to (?:\w+ ){0,2}(?:share|stock|unit)holders)))\b",
    re.IGNORECASE,
)
# The words that may stand between a verb and the dividend that is its object.
_MODIFIER = (
    r"(?:the|an?|its|our|their|this|that|all|any|both|further|future|next|upcoming|current|ongoing|existing|normal|"
    r"usual|customary|regular(?:ly)?|ordinary|base|recurring|planned|scheduled|previously|announced|declared|"
    r"approved|suspended|"
    r"anticipated|remaining|subsequent|additional|new|initial|final|interim|quarterly|monthly|semi-?annual|annual|"
    r"cash|common|stock|shares?|(?:share|stock)holders?|company|corporate|class [a-c]|payments?|paying|payouts?|"
    r"declarations?|declaring|issuance|issuing|distribution|practice|policy|program|of|first|second|third|fourth|"
    r"two|three|four|year-end|"
    r"\d(?:st|nd|rd|th)|q[1-4]|quarter|fiscal|year|\d{4},?|\$?[\d.]+|cents?|per|temporarily|indefinitely|immediately|"
    r"for now|for the time being|until further notice|entire(?:ly)?|long-?standing|traditional|historical|"
    r"special|extra|supplemental|variable|one-time|nominal|small|modest|[\w.&]+'s?|" + MONTH + ")"
)
MODIFIERS = rf"(?:(?:{_MODIFIER}|(?-i:[A-Z][\w.&]*)(?= [\w.&]+'))[ -]+){{0,14}}"
_PHRASE_START = re.compile(rf"(?<![\w$.']){MODIFIERS}$", re.IGNORECASE)

_OTHER_SECURITY = (
    r"preferred|preference|depositary|trust securities|capital securities|debentures?|subordinated|TARP|"
    r"series [a-z0-9]\b(?! common)"
)
_OTHER_KIND_BEFORE = re.compile(
    rf"(?:(?:{_OTHER_SECURITY})(?: (?:stock|shares?|cash|quarterly|regular))*|(?<!common )(?<!cash and )\bstock|"
    r"%(?: common)? stock|scrip|in-kind|pro rata|patronage|policyholder|intercompany|upstream|subsidiary|ex-?)[ -]?$",
    re.IGNORECASE,
)
_COMMON_TOO = re.compile(r"\bcommon\b(?: stock| shares?)? (?:and|or|&) ", re.IGNORECASE)
_OTHER_KIND_AFTER = re.compile(
    r"[ -](?:re-?investment|equivalent|yield|income|growth|increases|hikes|raises|guidance|target|restrictions?|limit|"
    r"waiver|block|stopper|coverage|payout ratio|tax|withholding|rights?|received|receivable|accru|and interest|"
    r"and (?:direct )?(?:stock|share) purchase|distribution of one|of one\b(?! cent| dollar| and)|in kind|"
    r"(?:payments? )?(?:from|by|(?:paid |payable )?to) (?:the |its |our )?(?:bank(?!'s)|subsidiar|parent|holding|FHLB|"
    r"Federal Home|joint venture)|(?:payments? )?to the (?:company|corporation)\b(?!'| (?:common|share|stock))|"
    r"of [^$]{0,40}(?:shares|rights|warrants)\b)",
    re.IGNORECASE,
)
_SECURITY = re.compile(rf"(?P<common>\bcommon\b|\bordinary shares)|{_OTHER_SECURITY}", re.IGNORECASE)
_ANOTHER_CLAUSE = re.compile(
    r";|\b(?:but|while|whereas|although|however|because|as well as|in order to|until|unless|so long as|"
    r"(?:and|also|to) (?:\w+ )?(?:will|has|is|defer\w*|declar\w+|continu\w+|suspend\w*|redeem\w*|issu\w+|"
    r"pa(?:y|id)))\b",
    re.IGNORECASE,
)
_OTHER_HOLDERS = re.compile(
    rf"(?:^|[,;] )(?:the )?holders of (?:(?!common)[^,;]){{0,50}}(?:{_OTHER_SECURITY})(?:(?!common)[^,;]){{0,60}}$",
    re.I,
)
_SPECIAL = re.compile(r"special|extra|supplemental|variable|one-time|non-?recurring|bonus|liquidating", re.IGNORECASE)
_REFERS_BACK = re.compile(r"(?:The|This|These|Such) (?:\$[\d.]+ (?:per share )?)?(?:cash )?")


@dataclass(frozen=True)
class Mention:
    phrase_start: int  # of the whole noun phrase
    start: int
    end: int
    is_common: bool
    is_special: bool


def find_mentions(sentence: str) -> list[Mention]:
    nouns = list(_NOUN.finditer(sentence))
    if len(nouns) > _MOST_MENTIONS:
        return []
    mentions = []
    for position, noun in enumerate(nouns):
        until = nouns[position + 1].start() if position + 1 < len(nouns) else len(sentence)
        phrase = _PHRASE_START.search(sentence, max(0, noun.start() - 120), noun.start())
        start = phrase.start() if phrase else noun.start()
        before, after = sentence[max(0, noun.start() - 45) : noun.start()], sentence[noun.end() : until]
        is_special = bool(_SPECIAL.search(" ".join(sentence[max(0, start - 16) : noun.start()].split(" and ")[-1:])))
        is_common = _is_common(before, after, until < len(sentence)) and not _OTHER_HOLDERS.search(sentence, 0, start)
        mentions.append(Mention(start, noun.start(), noun.end(), is_common, is_special))
    return mentions


def in_context(sentence: str, mentions: list[Mention], previous: str, earlier: list[Mention]) -> list[Mention]:
    """A sentence that opens with "The dividend" speaks of the kind that the sentence before it named."""
    if not (mentions and earlier and _REFERS_BACK.fullmatch(sentence, 0, mentions[0].start)):
        return mentions
    first, *others = mentions
    named = [security["common"] for security in _SECURITY.finditer(f"{previous} {sentence}")]
    is_preferred = bool(named) and not any(named) and not any(each.is_common for each in earlier)
    is_special = all(each.is_special for each in earlier)
    return [replace(first, is_common=first.is_common and not is_preferred, is_special=is_special), *others]


def _is_common(before: str, after: str, another_follows: bool) -> bool:
    if _OTHER_KIND_AFTER.match(after) or (_OTHER_KIND_BEFORE.search(before) and not _COMMON_TOO.search(before)):
        return False
    if re.search(r"\bcommon\b", before[-30:], re.IGNORECASE):
        return True
    own_clause = _ANOTHER_CLAUSE.split(after[:220])[0]
    if another_follows:
        own_clause = own_clause.rpartition(" and ")[0] or own_clause
    named = list(_SECURITY.finditer(own_clause))
    return not named or any(security["common"] for security in named)
