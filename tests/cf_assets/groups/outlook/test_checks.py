"""Each wrong figure that a firm's tables could hold is caught, and named."""

from datetime import date

import pyarrow as pa
import pytest

from cf_assets.checks import run_checks
from cf_assets.groups.outlook.tables import FIRM_GROWTH_OUTLOOK, FIRM_OUTLOOK

FIRM = {"date": date(2024, 3, 1), "security_id": "1", "ticker": "ACME"}
DECLARED = FIRM | {"payment": 1, "status": "declared", "amount": 1.0, "expected_amount": 1.0}
DECLARED |= {"declaration_date": date(2024, 2, 20), "ex_date": date(2024, 3, 8)}
EXPECTED = DECLARED | {"payment": 2, "status": "expected", "p_raise": 0.7, "p_cut": 0.01, "p_stop": 0.01}
EXPECTED |= {"declaration_date": date(2024, 5, 20), "ex_date": date(2024, 6, 7), "pay_date": date(2024, 6, 20)}
GROWTH = FIRM | {"horizon": "year", "dividends": 5e6, "expected_dividends": 4e6, "growth": 0.0, "n_payments": 4}
GROWTH |= {"paired_dividends": 4e6, "paired_expected_dividends": 4e6}


def failures(spec, *rows):
    outcomes = run_checks(spec, pa.Table.from_pylist(list(rows), spec.arrow_schema), spec.column_names)
    assert all("ACME" in each.detail for each in outcomes if not each.passed)
    return {each.name: each.blocking for each in outcomes if not each.passed}


@pytest.mark.parametrize(
    ("change", "failed"),
    [
        ({}, {}),
        ({"amount": 0.98}, {"no_fall_on_a_likely_raise": True}),
        ({"amount": 0.98, "p_raise": 0.1}, {}),
        ({"declaration_date": date(2024, 2, 28)}, {"ranges": True}),
        ({"status": "suspended", "amount": 0.0, "p_raise": 0.0}, {"dates_fit_status": True}),
        ({"p_cut": 0.4}, {"coherent": True}),
        ({"pay_date": date(2024, 6, 6)}, {"ranges": True}),
    ],
)
def test_a_wrong_payment(change, failed):
    assert failures(FIRM_OUTLOOK, DECLARED, EXPECTED | change) == failed


@pytest.mark.parametrize(
    ("change", "failed"),
    [
        ({}, {}),
        ({"dividends": 0.002}, {"plausible": False}),
        ({"growth": -0.2}, {"ranges": True}),
        ({"growth": None}, {"growth_or_reason": True}),
        ({"reason": "suspended"}, {"growth_or_reason": True}),
    ],
)
def test_a_wrong_growth(change, failed):
    assert failures(FIRM_GROWTH_OUTLOOK, GROWTH | change) == failed
