"""What changed in the announcements between two runs."""

from datetime import date

from cf_assets.groups.index.inputs import changes_between, known_announcements
from cf_resources.storage.sql import select
from tests.cases import Case


def test_late_corrected_and_withdrawn_announcements_are_told_apart():
    def known(case):
        return known_announcements(case.pay("SAME", "2020-03-02", 1).build().tables["screened_payments"])

    earlier = known(Case().pay("AMOUNT", "2020-01-06", 1).pay("GONE", "2020-01-07", 1).pay("MOVED", "2020-01-08", 1))
    case = Case().pay("AMOUNT", "2020-01-06", 2).pay("MOVED", "2020-01-08", 1, ex=30)
    later = known(case.pay("LATE", "2020-02-03", 1).pay("NEW", "2020-03-03", 1))

    found = changes_between(earlier, later, None).to_pandas().set_index("ticker")

    assert found.change.to_dict() == {"AMOUNT": "corrected", "MOVED": "corrected", "LATE": "late", "GONE": "withdrawn"}
    assert (found.previous_amount["AMOUNT"], found.amount["AMOUNT"]) == (1, 2)
    assert "GONE" not in changes_between(earlier, later, date(2020, 1, 6))["ticker"].to_pylist()


def test_a_dividend_that_only_gets_another_security_id_is_neither_withdrawn_nor_late():
    payments = Case().pay("OLD", "2020-01-06", 1).pay("NEXT", "2020-02-03", 1).build().tables["screened_payments"]
    renamed = select("SELECT * REPLACE (security_id || '@2020-06-30' AS security_id) FROM t", {"t": payments})

    assert len(changes_between(*map(known_announcements, (payments, renamed)), None)) == 0


def test_a_row_that_comes_to_count_as_a_repeat_is_not_withdrawn():
    payments = Case().pay("KEPT", "2020-01-06", 1).pay("TWIN", "2020-01-07", 1).build().tables["screened_payments"]
    rescreened = select("SELECT * REPLACE (if(ticker = 'TWIN', 'repeat', reason) AS reason) FROM t", {"t": payments})
    earlier, later = map(known_announcements, (payments, rescreened))

    assert (len(earlier), len(later)) == (2, 1)
    assert len(changes_between(earlier, later, None, rescreened)) == 0
