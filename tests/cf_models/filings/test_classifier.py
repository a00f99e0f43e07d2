"""The filing classifier, on invented phrasings."""

from datetime import date
from pathlib import Path

import pytest

from cf_models.filings import classify


def phrasings():
    for line in Path(__file__).with_name("phrasings.txt").read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            label = line.strip("[]")
        elif line and not line.startswith("#"):
            amount, _, text = line.removeprefix("! ").rpartition(" | ")
            marks = [pytest.mark.xfail(strict=True, reason="beyond the rules")] if line[0] == "!" else []
            yield pytest.param(text.replace("\\n", "\n"), label, float(amount or 0) or None, id=text[:70], marks=marks)


@pytest.mark.parametrize(("text", "label", "amount"), list(phrasings()))
def test_a_phrasing_gets_its_label_and_amount(text, label, amount):
    found = classify(text)
    assert (found.label, found.amount) == (label, amount)
    assert bool(found.evidence) == (label != "none")


def test_the_evidence_is_the_one_sentence_that_says_so():
    text = "Acme Inc. lost $0.10 a share. The Board of Acme Inc. has\nsuspended the dividend. Dividends may resume."
    assert classify(text).evidence == "The Board of Acme Inc. has suspended the dividend."


@pytest.mark.parametrize(("filed", "label"), [(date(2020, 4, 6), "suspension"), (date(2020, 5, 6), "none")])
def test_the_filing_date_tells_news_from_a_recollection(filed, label):
    assert classify("On April 1, 2020, the Board suspended the dividend.", filed).label == label


def test_a_regular_and_a_special_dividend_come_apart_with_their_dates():
    regular, special = classify(
        "The Board declared a quarterly dividend of $0.40 per share, payable January 15 to holders of record on "
        "December 30. It also declared a special dividend of $3.00 per share, payable on December 20, 2021 to "
        "holders of record on December 10, 2021.",
        date(2021, 12, 1),
    ).declarations
    assert (regular.amount, regular.is_special, regular.frequency) == (0.4, False, 4)
    assert (regular.record_date, regular.pay_date) == (date(2021, 12, 30), date(2022, 1, 15))
    assert (special.amount, special.is_special, special.pay_date) == (3, True, date(2021, 12, 20))


@pytest.mark.parametrize(
    "text",
    ["The Board raised the annual dividend to $2.00 per share.", "We plan a cut. We lowered the dividend to $0.04."],
)
def test_a_new_rate_is_no_payment(text):
    (rate,) = classify(text).declarations
    assert not rate.is_payment


@pytest.mark.parametrize(
    "text",
    [
        "The Board declared a special cash dividend. The dividend of $2.00 per share is payable on June 1.",
        "Acme Declares Special Dividend of $2.00\n\nAcme did well. The Board declared a dividend of $2.00 per share.",
    ],
)
def test_a_special_dividend_that_is_named_again_is_not_also_a_regular_one(text):
    assert [(each.amount, each.is_special) for each in classify(text).declarations] == [(2, True)]


def test_a_special_dividend_may_equal_the_regular_one():
    text = "The Board declared a dividend of $0.10 per share. It also declared a special dividend of $0.10 per share."
    assert [each.is_special for each in classify(text).declarations] == [False, True]


def test_the_frequency_is_the_dividends_own():
    (declared,) = classify("Acme reported quarterly results and declared a monthly dividend of $0.10.").declarations
    assert declared.frequency == 12
