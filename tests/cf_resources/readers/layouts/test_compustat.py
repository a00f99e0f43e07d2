from datetime import date

import pytest

from cf_resources.errors import InputError
from cf_resources.readers import read_file


def read(folder, text):
    (folder / "export.csv").write_text(text)
    return {name: table.to_pydict() for name, table in read_file(folder / "export.csv").tables.items()}


def test_balance_sheets_are_in_units_and_other_formats_are_marked(tmp_path):
    text = "gvkey,datadate,indfmt,curcd,seq,txditc\n1004,2019-05-31,INDL,USD,905.9,\n001004,2019-05-31,FS,CAD,1,2\n"
    rows = read(tmp_path, text)["raw_balance_sheets"]
    assert rows["gvkey"] == ["001004", "001004"]
    assert rows["stockholders_equity"] == [905.9e6, 1e6]
    assert rows["deferred_taxes_and_credits"] == [None, 2e6]
    assert (rows["is_standard"], rows["currency"]) == ([True, False], ["USD", "CAD"])


def test_a_link_may_be_open_or_lead_nowhere(tmp_path):
    text = (
        "gvkey,LINKPRIM,LINKTYPE,LPERMNO,LINKDT,LINKENDDT\n"
        "1004,P,LU,54594.0,19720424,E\n1004,J,LC,54595,19800101,\n1005,C,NR,,19610101,19701112\n"
    )
    rows = read(tmp_path, text)["raw_company_links"]
    assert rows["security_id"] == ["54594", "54595", None]
    assert rows["end_date"] == [None, None, date(1970, 11, 12)]
    assert rows["is_primary"] == [True, False, True]


def test_a_merged_export_gives_both_tables(tmp_path):
    tables = read(tmp_path, "GVKEY,LPERMNO,datadate,ceq\n1004,54594,20190531,900\n")
    links = tables["raw_company_links"]
    assert links["start_date"] == links["end_date"] == tables["raw_balance_sheets"]["date"] == [date(2019, 5, 31)]


def test_links_without_their_end_are_refused(tmp_path):
    with pytest.raises(InputError, match="has no column linkenddt"):
        read(tmp_path, "gvkey,lpermno,linktype,linkdt\n1004,54594,LU,19720424\n")
