"""What the full-text search is asked for. It does no stemming, so each form of a word is listed."""

from itertools import product

# Servers commonly refuse an address of over 2,048 characters, and quotes and spaces grow in one.
_LONGEST_QUERY = 1500
# Each line stands for all phrases made of one choice from each of its parts. "_" chooses nothing.
# A verb needs "to" or a tense: a bare "suspend the dividend" mostly follows "may" in a list of risks.
_PATTERNS = """
    to suspend, suspended, suspending, suspends, suspension of + the, its, our, _ + dividend, quarterly, regular, cash
    to suspend, suspended, suspending, suspension of + the, its, _ + common, payment, monthly, annual, semi-annual
    to suspend, suspended, suspending, suspends, suspension of + dividends, distributions, future, further, both
    to suspend, suspended, suspending, suspension of + the company's, the declaration, share repurchases and
    decided, voted, determined, elected, decision, agreed + to suspend, not to declare, not to pay
    has, have + suspended, temporarily suspended
    is, are + suspending, temporarily suspending
    will, would + suspend, temporarily suspend
    to temporarily suspend
    dividend, dividends + suspension, suspended, omitted, eliminated, discontinued, reinstated, restored, reinstatement
    dividend has been, dividends have been, dividend will be, dividends will be + suspended, eliminated, reinstated
    dividend is, dividend was, dividends are, dividends were + suspended, discontinued, eliminated
    to omit, omitted, to eliminate, eliminated, eliminating, elimination of + the, its + dividend, quarterly, regular
    to discontinue, discontinued, discontinuing, to forgo, to halt, halted + the, its + dividend, quarterly
    to pause, paused, pausing + the dividend, its dividend, our dividend, its quarterly, share repurchases and
    not to declare, not to pay, will not pay, will not declare, not be paying + a dividend, a quarterly, a cash
    to stop, will stop, to cease, will cease, will discontinue + paying dividends, paying cash dividends
    no dividend, no dividends + will be paid, will be declared
    reinstated, reinstates, reinstating, to reinstate, reinstatement of + the, its, our, a, _ + dividend, quarterly
    resumed, resumes, resuming, to resume, resumption of + the, its, our, _ + dividend, quarterly
    resumed, resumes, resuming, to resume, will resume, resumption of + dividends, cash, paying, the payment, regular
    restored, to restore, restoring, restarting + the, its + dividend, quarterly
    first dividend, first cash dividend, first quarterly dividend + since
"""


def _phrases(pattern: str) -> list[str]:
    parts = [[choice.strip() for choice in part.split(",")] for part in pattern.split("+")]
    return [" ".join(choice for choice in choices if choice != "_") for choices in product(*parts)]


def _queries(phrases: list[str]) -> tuple[str, ...]:
    """Only quotes and OR are used, since nothing more is known of the search's grammar."""
    queries: list[str] = []
    for phrase in dict.fromkeys(phrases):
        if queries and len(longer := f'{queries[-1]} OR "{phrase}"') <= _LONGEST_QUERY:
            queries[-1] = longer
        else:
            queries.append(f'"{phrase}"')
    return tuple(queries)


ANY_DIVIDEND = "dividend OR dividends"
QUERIES = {
    "dividends": (ANY_DIVIDEND,),
    "suspensions": _queries([phrase for line in _PATTERNS.strip().splitlines() for phrase in _phrases(line)]),
}
# As long as a real query and of its form, but answered on any day that the search has reached.
CONTROL = f"{QUERIES['suspensions'][0]} OR {ANY_DIVIDEND}"
