"""Whether a sentence asserts an action of the filer's, or only supposes, fears or denies it."""

import re


def any_words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b", re.IGNORECASE)


_NEW_SUBJECT = re.compile(
    r"(?:[,;:] (?:and |but |so )?|\b(?:and|but|so) )"
    r"(?=(?:we|it|management|(?:the|its|our) (?:[\w']+ )?(?:board|company|corporation|registrant|directors))"
    r"\b(?!'s? (?!board))"
    r"|(?-i:[A-Z])[\w&.']*(?: (?-i:[A-Z])[\w&.']*){0,3} (?:has|is|will|also|today|announced)\b)"
    r"|(?<!that)(?<!which)(?<!think)(?<!believe)(?<!mean)(?<!say)(?<!if) "
    r"(?=we (?:are|have)\b|we'[rv]e\b|the (?:board|company) has\b)"
    r"|\bbut (?=has|have|is|will|did)",
    re.IGNORECASE,
)
_CONDITION = any_words(
    r"if(?! any)|unless|in the event|in case|to the extent|whether|were (?:we|it|the \w+) to|assuming|"
    r"so long as|as long as|upon (?:an? )?(?:event of )?default|during any"
)
_CONDITION_AFTER = any_words(
    r"if(?! any| and when)|in the event|should (?:we|it|the|our|conditions)|at any time|upon (?:an?|the occurrence)"
)
_SAFE_HARBOR = any_words(r"forward[ -]looking statements?|(?:results|events) to differ|could differ")
_NEXT_CLAUSE = re.compile(r";|, (?:which|although|though)\b|,? (?:and|but) (?:will|may|the|we|it|expects?|intends?)\b")
_ASIDE = re.compile(r", (?:which|who|whose)\b[^,]*,|\([^()]*\)")
_LIST_HEAD = re.compile(r"[^;]*:|[^;]*\b(?:risks?|factors|forward-looking)\b(?: includ\w+)?", re.IGNORECASE)
_DOUBT = any_words(
    r"(?-i:may|MAY(?! \d))|(?-i:May)(?= (?:Be|Suspend|Not|Reduce))|might|could|can|should|must|shall|risks? (?:of|that|"
    r"include|related)|possib\w+|potential(?:ly)?(?! (?:impact|effect))|(?:in)?ability|able to|(?:right|option|"
    r"discretion|authority|power|flexibility) to|consider(?:s|ing)?|evaluat(?:e|es|ing)|explor(?:e|ing)|"
    r"contemplat\w+|forward-looking|rumou?rs?|speculat\w+|urg(?:e|es|ed|ing)|likely|statements (?:regarding|about)|"
    r"any (?:\w+ )?(?:decision|determination)|scenarios? (?:in|where)|"
    r"(?:options|alternatives),?(?: \w+){0,3} (?:includ\w+|such as)|(?<![\w,] )reports that|"
    r"call(?:s|ed|ing) (?:up)?on|too (?:early|soon)|premature|(?:permit|allow)s (?:\w+ ){1,2}to(?= $)|"
    r"den(?:y|ie[ds]) that|(?:reject(?:s|ed)?|refus(?:es?|ed)) (?:\w+ ){0,3}to(?= $)|"
    r"risk factors|(?:factors|uncertainties),? (?:that|which|includ\w+)"
)
_DECIDED = any_words(
    r"(?:decided|determined|voted|resolved|elected|agreed|concluded|announce[ds]|announcing|approved|said|stated|"
    r"made the (?:\w+ ){0,3}decision)"
)
_NEGATION = re.compile(
    r"(?:\b(?:not(?! only)|no|never|without|nor|neither|cannot|rather than|instead of|avoid\w*|against)|n't)"
    r"(?: (?!and\b|but\b|so\b)[\w'-]+,?){0,7} ?$",
    re.IGNORECASE,
)
_SOMEONE_ELSE = any_words(
    r"FHLB\w*|Federal Home Loan|Fannie Mae|Freddie Mac|"
    r"(?:many|some|several|other|most|certain)(?: of)?(?: [\w-]+){0,3} "
    r"(?:companies|banks|firms|issuers|REITs|institutions|holdings|investments|stocks)|"
    r"^(?:one of )?(?:our|its|an?) (?:\w+ )?(?:tenants?|customers?|suppliers?|borrowers?|affiliates?)|peers|"
    r"(?:companies|banks|firms) (?:which|that|who)|competitors|others|investees?|joint venture|"
    r"(?:analysts?|investors|the market) (?:\w+ )?(?:expect|fear|predict|believe|worr|th[io])\w*|"
    r"portfolio compan\w+|in which (?:we|the \w+) (?:holds?|owns?|ha(?:s|ve))"
)


def own_clause(before: str) -> str:
    """Of the words before a verb, those from its own subject on."""
    return before[max((found.end() for found in _NEW_SUBJECT.finditer(before)), default=0) :]


def without_asides(words: str) -> str:
    return _ASIDE.sub("", words)


def is_asserted(before: str, after: str, lead_in: str = "") -> bool:
    """Whether the verb between these words is stated of the filer as a fact: not supposed, feared or denied."""
    if after.rstrip('"').endswith("?") or _SAFE_HARBOR.search(f"{lead_in} {before}"):
        return False
    if ";" in before:  # an item of a list answers to the words that open the list, not to the other items
        head = _LIST_HEAD.match(before)
        lead_in, before = f"{lead_in} {head[0] if head else ''}", before.rpartition(";")[2]
    before = without_asides(before)
    clause = own_clause(before)
    decided = max((found.start() for found in _DECIDED.finditer(clause)), default=None)
    # What comes before "decided" is the reason, however uncertain it is.
    governed = clause if decided is None else " ".join(clause[:decided].split()[-3:]) + " " + clause[decided:]
    if decided is not None:
        governed = governed.removesuffix("should ")
    if clause == before:
        governed = f"{lead_in} {governed}"
    return not (
        _CONDITION.search(f"{lead_in} {before}")
        or _CONDITION_AFTER.search(_NEXT_CLAUSE.split(after)[0])
        or _DOUBT.search(governed)
        or (decided is None and re.search(r"\bwould\b", clause))
        or _NEGATION.search(clause)
        or _SOMEONE_ELSE.search(clause)
    )
