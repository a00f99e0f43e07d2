import pandas as pd
import pytest

from cf_models.samples import covered_samples

DATES = pd.date_range("1930-07-31", "1990-03-31", freq="ME")


@pytest.mark.parametrize(
    ("wanted", "found"),
    [("full", ["1941-1990"]), ("1950-", ["1950-1990"]), ("1930-1939", ["1930-1939"]), ("1935-1960", []),
     ("1927-1939", []), ("1950-1990", []), ("1995-", [])],
)  # fmt: skip
def test_a_sample_is_never_labelled_with_years_that_it_lacks(wanted, found):
    assert [str(sample) for sample in covered_samples([wanted], DATES[DATES.year != 1940])] == found
