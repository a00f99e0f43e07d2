"""Column lineage, on small queries and files of sql/ whose answers were worked out by reading, and on all of sql/."""

import pytest

import cf_assets.definitions  # noqa: F401  It fills SPECS.
from cf_assets.runtime.tables import SPECS
from cf_resources.bundled import bundled
from cf_resources.storage.column_lineage import column_sources
from cf_resources.storage.sql import select, tables_read_by

FILES = {file.stem: file for file in sorted(bundled("sql").glob("*/*.sql"))}
INPUTS = {"t": ["k", "a", "b"], "u": ["k", "b", "c"]}


def written(sources):
    return {name: " ".join(f"{table}.{column}" for table, column in pairs) for name, pairs in sources.items()}


def traced(name):
    text = FILES[name].read_text(encoding="utf-8")
    inputs = {table: SPECS[table].column_names for table in tables_read_by(text)}
    return column_sources(text, inputs), inputs


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT A + T.b AS x, 1 AS y FROM t WHERE k > 0", {"x": "t.a t.b", "y": ""}),
        ("WITH t (p, q) AS (SELECT c, b FROM u) FROM t", {"p": "u.c", "q": "u.b"}),
        ("SELECT * EXCLUDE (k) REPLACE (k AS a) RENAME (b AS z) FROM t", {"a": "t.k", "z": "t.b"}),
        ("FROM t UNION ALL FROM u", {"k": "t.k u.k", "a": "t.a u.b", "b": "t.b u.c"}),
        ("FROM t UNION ALL BY NAME FROM u", {"k": "t.k u.k", "a": "t.a", "b": "t.b u.b", "c": "u.c"}),
        ("FROM (FROM t LEFT JOIN u USING (k))", {"k": "t.k", "a": "t.a", "b": "t.b", "b_1": "u.b", "c": "u.c"}),
        ("SELECT k, t.k AS own FROM t RIGHT JOIN u USING (k)", {"k": "u.k", "own": "t.k"}),
        ("SELECT k FROM t FULL JOIN u USING (k)", {"k": "t.k u.k"}),
        ("FROM t SEMI JOIN u USING (k)", {"k": "t.k", "a": "t.a", "b": "t.b"}),
        ("SELECT k AS x, x + 1 AS y, k AS a, a AS z FROM t", {"x": "t.k", "y": "t.k", "a": "t.k", "z": "t.a"}),
        ("SELECT lag(a) OVER w AS x FROM t WINDOW w AS (PARTITION BY k ORDER BY b)", {"x": "t.a t.b t.k"}),
        ("SELECT sum(a) FILTER (b > 0) AS x, count(*) AS n FROM t GROUP BY k", {"x": "t.a t.b", "n": ""}),
        ("SELECT (SELECT b + a FROM u WHERE u.k = t.k) AS x FROM t", {"x": "t.a u.b"}),
        ("SELECT a IN (SELECT c FROM u) AS x FROM t", {"x": "t.a u.c"}),
        ("SELECT EXISTS (FROM u WHERE c = a) AS x FROM t", {"x": "t.a u.c"}),
        ("SELECT x FROM t, LATERAL (SELECT a + c FROM u) AS l (x)", {"x": "t.a u.c"}),
        ("SELECT list_transform([k], lambda a: a + b) AS x FROM t", {"x": "t.b t.k"}),
        ("SELECT unnest(arg_max({x: a, y: b}, k)) FROM t", {"x": "t.a t.k", "y": "t.b t.k"}),
        ("SELECT whole.a, (whole).b AS x FROM (SELECT t AS whole FROM t)", {"a": "t.a", "x": "t.b"}),
        ("SELECT sum(COLUMNS(* EXCLUDE (k)) * k) FROM t", {"a": "t.a t.k", "b": "t.b t.k"}),
        ("FROM t UNPIVOT (x FOR label IN (a, b))", {"k": "t.k", "label": "", "x": "t.a t.b"}),
        ("SELECT a + i + j AS x FROM t, range(2) AS r (i), (VALUES (1)) AS v (j)", {"x": "t.a"}),
    ],
)
def test_each_form_is_traced_to_the_columns_that_duckdb_returns(query, expected):
    tables = {name: select(f"FROM (VALUES (1, 2, 3)) AS v ({', '.join(names)})", {}) for name, names in INPUTS.items()}

    assert list(written(column_sources(query, INPUTS)).items()) == list(expected.items())
    assert select(query, tables).column_names == list(expected)


@pytest.mark.parametrize("doubtful", ["unheard_of", "b", "#2", "c.abs()", "[{x: c}][1].x", "list_apply([1], c -> c)"])
def test_a_column_in_doubt_is_left_out_with_all_that_is_made_from_it(doubtful):
    query = f"SELECT *, x + a AS y FROM (SELECT a, {doubtful} AS x FROM t, u)"

    assert column_sources(query, INPUTS) == {"a": [("t", "a")]}


@pytest.mark.parametrize(
    "query",
    [
        "SELECT a FROM t, unheard_of",
        "SELECT COLUMNS('a') FROM t",
        "SELECT * LIKE 'a' FROM t",
        "SELECT coalesce(*COLUMNS(*)) FROM t",
        "FROM t NATURAL JOIN u",
        "WITH RECURSIVE r AS (SELECT a FROM t UNION SELECT a + 1 FROM r WHERE a < 3) FROM r",
    ],
)
def test_a_form_that_is_not_followed_gives_no_lineage(query):
    assert column_sources(query, INPUTS) == {}


def test_what_is_not_one_select_is_refused():
    with pytest.raises(ValueError, match="syntax error"):
        column_sources("SELECT a FROM WHERE", INPUTS)
    with pytest.raises(ValueError, match="one SELECT, not 2"):
        column_sources("FROM t; FROM u", INPUTS)


@pytest.mark.parametrize("name", FILES)
def test_every_column_in_sql_is_traced_to_real_columns(name):
    sources, inputs = traced(name)

    assert set(sources) == set(SPECS[name].column_names)
    assert any(sources.values())
    assert all(column in inputs[table] for pairs in sources.values() for table, column in pairs)


@pytest.mark.parametrize(
    ("name", "column", "expected"),
    [
        ("headline", "payers_mu", "industry_realtime_current.mu realtime_current.mu"),
        ("momentum_returns", "total_return", "momentum_members.market_cap momentum_stocks.total_return"),
        ("portfolio_months", "position", "french_portfolios.position momentum_returns.position"),
        ("suspension_ledger", "dividends", "suspender_dividends.dollars suspension_zeros.prior_dividends"),
        ("suspension_ledger", "reference_date", "suspender_dividends.date suspension_zeros.prior_date"),
        ("review_queue", "name", "screened_payments.ex_date screened_payments.name screened_payments.payment_id"),
        ("payment_copies", "declaration_date", "believed_payments.declaration_date"),
        ("splits", "factor", "split_evidence.date split_evidence.ratio split_evidence.security_id"),
    ],
)
def test_columns_of_real_files(name, column, expected):
    assert written(traced(name)[0])[column] == expected
