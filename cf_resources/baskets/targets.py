"""Whom a what-if's lines mean: a firm, a basket or one of its groups, an industry, or the market."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from difflib import get_close_matches
from itertools import chain
from pathlib import Path

from cf_resources.baskets.names import composed
from cf_resources.baskets.what_if_reader import TypedChange
from cf_resources.baskets.what_ifs import Change, Kind
from cf_resources.errors import InputError
from cf_resources.storage.database import Connection
from cf_resources.tables.industries import INDUSTRIES
from cf_resources.tickers import ticker_symbol

_FIRMS = "SELECT DISTINCT coalesce(ticker, security_id), security_id, name FROM firm_outlook ORDER BY ALL"
_GROUPS = """
    SELECT DISTINCT scope, group_name FROM scope_members
    WHERE (SELECT max(date) FROM firm_outlook) BETWEEN start_date AND end_date ORDER BY ALL"""
_MOST_FAULTS = 10


@dataclass(frozen=True)
class Target:
    kind: Kind
    name: str
    spellings: tuple[str, ...]
    security_id: str | None = None
    issuer: str | None = None

    def __str__(self) -> str:
        return f"{self.name} ({self.issuer or self.kind})"


def known_targets(warehouse: Connection) -> list[Target]:
    """Those of the outlook's day."""
    firms, groups = (warehouse.execute(query).fetchall() for query in (_FIRMS, _GROUPS))
    return [
        Target("market", "market", ("market",)),
        *(Target("industry", industry, (industry,)) for industry in INDUSTRIES),
        *(Target("group" if group else "basket", scope, (scope, group or scope)) for scope, group in groups),
        *(Target("firm", ticker, (ticker, security), security, issuer) for ticker, security, issuer in firms),
    ]


def resolved(typed: Sequence[TypedChange], targets: Sequence[Target], path: Path) -> list[Change]:
    """Raises InputError with each row that means nobody, or more than one."""
    by_key = defaultdict(list)
    for target in targets:
        for key in set(map(_key, target.spellings)):
            by_key[key].append(target)
    changes, faults, first_rows = [], [], dict[object, int]()
    for line in typed:
        found = by_key.get(_key(line.who), [])
        # As typed, `GOLD` is the ticker and `Gold` the group.
        found = [target for target in found if composed(line.who) in target.spellings] or found
        found = [target for target in found if target.name == composed(line.who)] or found
        if len(found) != 1:
            faults.append(f"row {line.row}: {_unknown(line.who, by_key) if not found else _ambiguous(line.who, found)}")
        elif (first := first_rows.setdefault((found[0], line.start_date), line.row)) != line.row:
            faults.append(f"row {line.row}: row {first} changes {found[0].name} from the same day. Keep one of them.")
        else:
            about = {"kind": found[0].kind, "who": found[0].name, "security_id": found[0].security_id}
            changes.append(Change.model_validate(asdict(line) | about))
    if faults:
        more = [f"And {len(faults) - _MOST_FAULTS:,} more rows."] if len(faults) > _MOST_FAULTS else []
        raise InputError("\n".join([*(f"{path}, {fault}" for fault in faults[:_MOST_FAULTS]), *more]))
    return changes


def _key(name: str) -> str:
    """BRK.B, BRK-B and brk/b are one, and so are a group's name with and without its commas."""
    typed = name.upper() if len(name) == 2 else composed(name)  # typed by hand, Hp is HP
    return re.sub(r"[\s.,]+", " ", ticker_symbol(typed).casefold()).strip()


def _ambiguous(who: str, found: Sequence[Target]) -> str:
    choices = (each.security_id if each.security_id and each.name == who else each.name for each in found)
    listed = " or ".join(f"{choice} ({each.issuer or each.kind})" for choice, each in zip(choices, found, strict=True))
    return f"{who!r} could be {listed}. Write one of them just so."


def _unknown(who: str, by_key: Mapping[str, Sequence[Target]]) -> str:
    key, targets = _key(who), chain.from_iterable(by_key.values())
    near = [target for match in get_close_matches(key, by_key, cutoff=0.7) for target in by_key[match]]
    near += [target for target in targets if len(key) > 3 and _key(target.issuer or "").startswith(key)]
    hint = f"Did you mean {' or '.join(map(str, list(dict.fromkeys(near))[:4]))}?" if near else ""
    remedy = hint or f"The industries are {', '.join(INDUSTRIES)}. `cashflow basket add` gives other groups."
    return f"{who[:80]!r} is no payer with an outlook, no basket or group with members today, and no industry. {remedy}"
