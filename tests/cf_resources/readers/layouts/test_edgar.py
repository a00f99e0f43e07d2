"""Saved filings and EDGAR's company replies, as raw tables."""

import gzip
import json
from datetime import date

import pytest

from cf_resources.edgar.tables import describe_filer
from cf_resources.errors import InputError
from cf_resources.readers import read_file
from tests.filings import SUSPENDS, company, declares, submission

RELEASE = f"DAYTON, Ohio, March 18, 2020 -- Acme Corp. (NYSE: ACME) said today that it’s cutting costs. {SUSPENDS}"


@pytest.fixture
def read(tmp_path):
    def read(content, name="filing.txt"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return {table: rows.to_pylist() for table, rows in read_file(tmp_path / name).tables.items()}

    return read


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (RELEASE, "release.txt"),
        (RELEASE.encode("utf-16"), "release.txt"),
        (RELEASE.encode("cp1252"), "release"),
        (f"[...]\n\n{RELEASE}", "excerpt.txt"),
        (f"<html><body><p>{RELEASE}</p></body></html>", "release.htm"),
        (gzip.compress(submission(SUSPENDS, ticker="ACME").encode()), "full-submission.txt.gz"),
    ],
)
def test_every_form_of_a_filing_gives_the_same_suspension(read, content, name):
    (row,) = read(content, name)["raw_suspensions"]
    assert (row["source"], row["ticker"], row["date"], row["evidence"]) == (
        "edgar",
        "ACME",
        date(2020, 3, 18),
        SUSPENDS,
    )


def test_a_table_full_of_sentences_is_no_filing(read):
    tables = read(f"ticker\tsuspension_date\tevidence\nACME\t2020-03-18\t{SUSPENDS}\n", "list.txt")
    assert [row["source"] for row in tables["raw_suspensions"]] == ["suspension_list"]


def test_the_secs_error_page_is_refused(read):
    with pytest.raises(InputError, match="the SEC's error page"):
        read("<html><title>SEC.gov | Request Rate Threshold Exceeded</title></html>", "8k.htm")


@pytest.mark.parametrize(
    ("filed", "record", "ex"),
    [("2015-03-02", "2015-03-16", 12), ("2020-03-02", "2020-03-16", 13), ("2025-03-03", "2025-03-17", 17)],
)
def test_the_ex_date_follows_the_settlement_rule_of_its_time(read, filed, record, ex):
    (row,) = read(submission(declares(0.25, record), filed))["raw_announcements"]
    assert (str(row["declaration_date"]), row["ex_date"].day, row["amount"], row["kind"]) == (
        filed,
        ex,
        0.25,
        "regular",
    )


@pytest.mark.parametrize("text", ["The Board raised the annual dividend to $2.00.", declares(0.25, "2020-03-01")])
def test_a_rate_or_a_dividend_past_its_record_date_is_no_announcement(read, text):
    tables = read(submission(text))
    assert tables["raw_filings"][0]["label"] == "declaration"
    assert "raw_announcements" not in tables


@pytest.mark.parametrize(
    ("filer", "kind"),
    [({}, "common"), ({"sic": 6798}, "reit"), ({"state": "D0"}, "foreign"), ({"name": "ACME PIPELINE, L.P."}, "other")],
)
def test_the_header_tells_the_type_of_firm(read, filer, kind):
    assert read(submission(SUSPENDS, **filer))["raw_securities"][0]["security_type"] == kind


def test_a_count_on_the_wrong_scale_is_not_used(read):
    counts = {"2020-02-03": 5e6, "2020-05-04": 5e9, "2020-08-03": 5.1e6}
    rows = read(json.dumps(company(77, counts)), "CIK77.json")["raw_shares"]
    assert [row["shares"] for row in rows] == [5e6, None, 5.1e6]


def test_recorded_replies_give_industry_exchange_and_counts_by_filing_date(shared_data):
    def first(name, table):
        return read_file(shared_data / "replies" / f"edgar_{name}.json").tables[table].to_pylist()[0]

    listed, gone = (first(f"submissions_CIK{cik:010}", "raw_securities") for cik in (320193, 1009672))
    count = first("companyfacts_CIK0001835632", "raw_shares")
    assert (listed["ticker"], listed["sic"], listed["exchange"]) == ("AAPL", 3571, "nasdaq")
    assert (gone["ticker"], gone["sic"], gone["exchange"]) == (None, 3290, None)
    assert (count["security_id"], count["date"], count["shares"]) == ("cik:1835632", date(2021, 6, 9), 819_500_000)


def test_every_real_text_in_a_folder_is_read(shared_data):
    rows = [len(read_file(file).tables["raw_filings"]) for file in (shared_data / "filings").iterdir()]
    assert sorted(rows) == [0] + [1] * 61


@pytest.mark.parametrize(
    ("name", "kind"),
    [("ACME PARTNERS L P /DE/", "other"), ("ACME LLC/NY", "other"), ("ACME, L.P.", "other"), ("HELP /DE/", "common")],
)
def test_a_partnership_is_told_by_its_name_whatever_state_follows(name, kind):
    assert describe_filer("77", name, 4922, "DE")["security_type"] == kind


def concept(taxonomy, tag, unit):
    facts = [{"end": "2020-01-20", "filed": "2020-02-03", "val": 5_000_000}]
    return {"cik": 77, "taxonomy": taxonomy, "tag": tag, "entityName": "ACME", "units": {unit: facts}}


@pytest.mark.parametrize(
    "name", [("dei", "EntityCommonStockSharesOutstanding"), ("us-gaap", "CommonStockSharesOutstanding")]
)
def test_one_concept_gives_its_share_counts(read, name):
    (row,) = read(json.dumps(concept(*name, "shares")), "a.json")["raw_shares"]
    assert (row["security_id"], row["date"], row["shares"]) == ("cik:77", date(2020, 2, 3), 5e6)


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (concept("us-gaap", "Revenues", "USD"), "companyconcept reply for Revenues.*companyfacts"),
        ({"tag": "Revenues", "ccp": "CY2019", "data": [{"entityName": "ACME"}]}, "frames.*companyfacts"),
        ({"cik": 77, "entityName": "ACME"}, "it has no field facts"),
        ({"cik": 77, "entityName": "ACME", "facts": []}, "a field has the wrong form"),
    ],
)
def test_another_reply_is_refused_for_what_it_is(read, reply, cause):
    with pytest.raises(InputError, match=cause):
        read(json.dumps(reply), "a.json")
