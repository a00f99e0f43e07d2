"""What-ifs as people type them, and whom their names mean."""

from datetime import date

import pandas as pd
import pytest

from cf_resources.baskets.targets import Target, resolved
from cf_resources.baskets.what_if_reader import read_what_if
from cf_resources.errors import InputError

TARGETS = [
    Target("industry", "other", ("other",)),
    *(Target("group", s, (s, s.partition("/")[2])) for s in ("ff/Banks", "ff/Gold", "ff/Other", "ff/Oil", "mine/Oil")),
    *(Target("firm", t, (t,), t, name) for t, name in {"KO": "Coca-Cola", "GOLD": "Barrick", "BRK.B": None}.items()),
]
THREE = [("banks", -0.3, None), ("KO", -1, None), ("XOM", 0.05, date(2026, 1, 15))]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "file.txt").write_text(text, encoding)
        return read_what_if(tmp_path / "file.txt")

    return read


def plain(changes):
    return [(each.who, each.change, each.start_date) for each in changes]


@pytest.mark.parametrize(
    "text",
    [
        "banks -30%\nKO stop\nXOM +5% from 2026-01-15\n",
        "# A crisis, mildly\n\nbanks: cut by 30 %\r\nKO   Suspends  # at once\nXOM raise 5% 2026-01-15",
        "banks −30.0%\nKO -100%\nXOM 5% from 01/15/2026",
        "banks,-30%\nKO,stop\nXOM,+5%,2026-01-15",
        "banks\t-30%\nKO stop\nXOM\t5%\tfrom 2026-01-15",
        "Who,Change,From\nbanks,-30%,\nKO,stop\nXOM,+5%,2026-01-15",
        "Stress test\nnote;from;change;ticker\nx;;-30,0%;banks\n;;stop;KO\n;15.01.2026;5%;XOM",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_every_way_of_writing_it_reads_the_same(read, text, encoding):
    assert plain(read(text, encoding)) == THREE


def test_a_name_may_hold_spaces_digits_and_commas(read):
    found = plain(read("Oil, gas and coal -7,5%\nsorts/Decile 10 -5%\nsorts/Decile 1 0\nStop Shops stop"))

    assert [each[:2] for each in found] == [
        ("Oil,gas and coal", -0.075),
        ("sorts/Decile 10", -0.05),
        ("sorts/Decile 1", 0),
        ("Stop Shops", -1),
    ]


def test_a_workbook_keeps_percentages_as_fractions(tmp_path):
    rows = [("banks", -0.3, None), ("KO", "stop", None), ("XOM", 0.05, date(2026, 1, 15))]
    pd.DataFrame(rows, columns=["who", "change", "from"]).to_excel(tmp_path / "book.xlsx", index=False)

    assert plain(read_what_if(tmp_path / "book.xlsx")) == THREE


@pytest.mark.parametrize(
    ("text", "said"),
    {
        "KO stop\nXOM": "row 2: 'XOM' is not a name and a change",
        "KO -0.3": "row 1: '-0.3' has no % sign",
        "KO -130%": "not between -100% and",
        "KO -5% from 02/03/2026": "not plainly a date",
        "who,change\n,stop": "row 2: it names nobody",
        "who,change\nKO,half": "row 2: 'half' is not a change",
        "who,change\nKO,stop,2026-01-15": "row 2: it has more cells than the header",
        "who,change\n": "holds no change",
    }.items(),
)
def test_a_line_that_cannot_be_read_is_refused_with_its_row(read, text, said):
    with pytest.raises(InputError, match=said):
        read(text)


def test_names_take_any_case_and_the_spelling_decides_between_namesakes(read):
    names = ["BANKS", "ko", "brk-b", "FF/oil", "GOLD", "Gold", "other", "Other"]

    changes = resolved(read("".join(f"{name} stop\n" for name in names)), TARGETS, "file")

    assert [each.who for each in changes] == [
        *("ff/Banks", "KO", "BRK.B", "ff/Oil"),
        *("GOLD", "ff/Gold", "other", "ff/Other"),
    ]


def test_every_name_that_means_nobody_or_two_is_refused_at_once(read):
    with pytest.raises(InputError) as refusal:
        resolved(read("bank stop\nCoca Cola stop\noil stop\ngold stop\nKO -5%\nko stop"), TARGETS, "file")

    bank, cola, oil, gold, twice = str(refusal.value).splitlines()
    assert "row 1: 'bank'" in bank and "Did you mean ff/Banks (group)" in bank
    assert "Did you mean KO (Coca-Cola)" in cola
    assert "could be ff/Oil (group) or mine/Oil (group)" in oil
    assert "could be ff/Gold (group) or GOLD (Barrick)" in gold
    assert "row 6: row 5 changes KO from the same day" in twice
