"""Any rows, saved in any mix of the supported ways, read back as they were."""

import csv
import gzip
import io
from datetime import date
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from cf_resources.readers import read_file

DATES = {
    "iso": str,
    "compact": "{:%Y%m%d}".format,
    "month first": "{:%m/%d/%Y}".format,
    "day first": "{:%d/%m/%Y}".format,
    "dotted": "{:%d.%m.%Y}".format,
    "sas": lambda day: f"{day:%d%b%Y}".upper(),
    "excel": lambda day: str((day - date(1899, 12, 30)).days),
}
NUMBERS = {
    "plain": str,
    "dollars": "${:,}".format,
    "decimal comma": lambda amount: str(amount).replace(".", ","),
    "grouped decimal comma": lambda amount: f"{amount:,}".translate(str.maketrans(",.", ".,")),
}
ROW = st.tuples(
    st.sampled_from(["NA", "NAN", "NULL", "TRUE", "BRK.B", "T", "É"]),
    st.dates(date(1930, 1, 1), date(2090, 1, 1)),
    st.integers(0, 4).flatmap(lambda places: st.decimals(0, 99_999, places=places)),
)
# Shows the order of day and month, and the decimal mark. A file that cannot is refused.
TELLING = ("A", date(2020, 1, 31), Decimal("0.25"))


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(
    rows=st.lists(ROW, max_size=6).flatmap(lambda rows: st.permutations([*rows, TELLING])),
    order=st.permutations(range(3)),
    dates=st.sampled_from(sorted(DATES)),
    numbers=st.sampled_from(sorted(NUMBERS)),
    delimiter=st.sampled_from(",;\t|"),
    newline=st.sampled_from(["\n", "\r\n", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from(["", "Dividends, all firms\n"]),
    footer=st.sampled_from(["", "End of report\n"]),
    packed=st.booleans(),
)
def test_rows_survive_any_way_of_saving(
    tmp_path_factory, rows, order, dates, numbers, delimiter, newline, encoding, title, footer, packed
):
    lines = [("Ticker", "Declaration Date", "AMOUNT")]
    lines += [(ticker, DATES[dates](day), NUMBERS[numbers](amount)) for ticker, day, amount in rows]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=newline).writerows([line[i] for i in order] for line in lines)
    content = (title + text.getvalue() + footer).encode(encoding)
    path = tmp_path_factory.getbasetemp() / "saved.csv"
    path.write_bytes(gzip.compress(content) if packed else content)

    read = read_file(path).tables["raw_announcements"].select(["ticker", "declaration_date", "amount"])

    assert [tuple(row.values()) for row in read.to_pylist()] == [(t, day, float(amount)) for t, day, amount in rows]
