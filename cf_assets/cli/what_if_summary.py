"""What the command line says of what-ifs."""

from cf_assets.cli.output import print_table
from cf_assets.readings import has_rows, is_simulated
from cf_resources.baskets.what_ifs import WhatIf, kept_what_ifs
from cf_resources.errors import HomeError
from cf_resources.plurals import counted
from cf_resources.storage.database import Connection, open_warehouse
from cf_resources.storage.home import Home
from cf_resources.tables.industries import INDUSTRIES

_LINES_LISTED, _LINES_SHOWN, _GROUPS_SHOWN = 4, 20, 8
_LINES = "SELECT who, kind, change, start_date, n_payers FROM what_if_lines WHERE what_if = ? ORDER BY row"
# By measure: its heading, the periods shown, and the format of a figure.
_MEASURES = {
    "income": ("Income still to come, $", r"\d{4}|next twelve months", ",.2f"),
    "points": ("Index points", r"\d{4}", ",.3f"),
    "growth": ("Outlook, log growth per share", "quarter|year", ".2%"),
}
# The market, and all else that moves; of the groups only those that move most.
_RESULTS = f"""
    SELECT scope, period, base, value
    FROM (
        SELECT *, max(coalesce(abs(value - base), 1e9)) OVER (PARTITION BY scope) AS move FROM what_if_results
        WHERE what_if = ? AND measure = ? AND regexp_full_match(period, ?)
    )
    WHERE move > 0 OR scope = 'market'
    QUALIFY '/' NOT IN scope
        OR dense_rank() OVER (PARTITION BY '/' IN scope ORDER BY move DESC, scope) <= {_GROUPS_SHOWN}
    ORDER BY scope <> 'market', scope NOT IN {INDUSTRIES}, '/' IN scope, scope, period NOT LIKE 'next%', period"""


def print_what_ifs(home: Home) -> None:
    if not (kept := kept_what_ifs(home)):
        print(f"{home.root} has no what-ifs. Add one with `cashflow what-if add FILE --name NAME`.")
        return
    problems, rows = _problems(home), []
    for each in kept:
        changes, problem = (each.changes, problems.get(each.name)) if isinstance(each, WhatIf) else ((), each.problem)
        more = [f"{len(changes) - _LINES_LISTED:,} more"] if len(changes) > _LINES_LISTED else []
        rows.append((each.name, "; ".join([*map(str, changes[:_LINES_LISTED]), *more]), problem))
    print_table(["what_if", "changes", "left out because" * any(row[2] for row in rows)], rows)


def _problems(home: Home) -> dict[str, str | None]:
    if not home.warehouse.exists():
        return {}
    with open_warehouse(home) as warehouse:
        query = "SELECT what_if, problem FROM what_ifs"
        return dict(warehouse.execute(query).fetchall()) if has_rows(warehouse, "what_ifs") else {}


def print_comparison(home: Home, name: str) -> None:
    if name not in (problems := _problems(home)):
        raise HomeError(f"No what-if called {name!r} is published. `cashflow what-if list` shows those that are kept.")
    if problems[name]:
        raise HomeError(f"The what-if {name} is left out. {problems[name]} Add it again, or remove it.")
    with open_warehouse(home) as warehouse:
        ((day, n),) = warehouse.execute("SELECT date, n_payers FROM what_ifs WHERE what_if = ?", [name]).fetchall()
        label = " (simulated demo market)" if is_simulated(warehouse) else ""
        print(f"On {day}{label}, it changes the payments not yet declared of {counted(n, 'payer')}.\n")
        _print_lines(warehouse, name)
        for measure in _MEASURES:
            _print_results(warehouse, name, measure)
    print("\nThe table what_if_results has every scope, month and quarter, with those that do not move.")


def _print_lines(warehouse: Connection, name: str) -> None:
    lines = warehouse.execute(_LINES, [name]).fetchall()
    rows = [
        (who, kind, "stop" if change == -1 else f"{100 * change:+g}%", start or "now", n)
        for who, kind, change, start, n in lines[:_LINES_SHOWN]
    ]
    print_table(["Who", "Kind", "Change", "From", "Payers"], rows, right=(2, 4))
    if len(lines) > _LINES_SHOWN:
        print(f"and {counted(len(lines) - _LINES_SHOWN, 'more line')}")


def _print_results(warehouse: Connection, name: str, measure: str) -> None:
    heading, periods, shape = _MEASURES[measure]
    rows = []
    for scope, period, base, value in warehouse.execute(_RESULTS, [name, measure, periods]).fetchall():
        if value is None:
            figures = ["nothing left", ""]
        elif measure == "growth":
            figures = [format(value, shape), f"{100 * (value - base):+z.2f} points"]
        else:
            figures = [format(value, shape), f"{value - base:+z{shape}}"]
        rows.append([scope, period, format(base, shape), *figures])
    if rows:
        print()
        print_table([heading, "Period", "Base", "What if", "Change"], rows, right=(2, 3, 4))
