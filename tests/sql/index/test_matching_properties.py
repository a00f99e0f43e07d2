"""Changes that carry no news about dividends leave the index of a random market as it was."""

import random
from datetime import date, timedelta
from itertools import pairwise

import pandas as pd
import pytest

from cf_resources.tables.raw import ANNOUNCEMENTS, SHARES
from tests.cases import Case

pytestmark = [pytest.mark.xdist_group("matching_properties"), pytest.mark.slow]

SEEDS = (0, 1)
START = date(2016, 1, 4)


def random_market(seed):
    """Payers of every frequency, with drifting dates, raises, cuts, gaps and specials."""
    rng, case = random.Random(seed), Case()
    for ticker in (f"F{number}" for number in range(60)):
        per_year, amount, first = rng.choice([1, 2, 4, 4, 12]), rng.uniform(0.5, 2), rng.randrange(365)
        for count in range(5 * per_year):
            declared = START + timedelta(first + round(count * 365 / per_year) + rng.randint(-4, 4))
            amount *= rng.choices([1, 1.1, 0.7], [8, 2, 0.3])[0]
            if rng.random() > 0.05:
                case.pay(ticker, declared, amount)
            if rng.random() < 0.02:
                case.pay(ticker, declared, 8 * amount, kind="special")
        shares = rng.uniform(1e6, 1e8)
        for end in pd.date_range("2015-12-31", "2022-12-31", freq="QE").date:
            case.shares(ticker, end, shares := shares * rng.uniform(0.99, 1.01))
    return case


def shuffle(case, rng):
    for rows in case.rows.values():
        rng.shuffle(rows)
        for number, row in enumerate(rows):
            row["row"] = number


def repeat_the_files(case, rng):
    for rows in case.rows.values():
        rows += [row | {"file": "copy.csv"} for row in rows]


def split_every_firm(case, rng):
    for ticker in sorted({row["ticker"] for row in case.rows[ANNOUNCEMENTS]}):
        payments = [row for row in case.rows[ANNOUNCEMENTS] if row["ticker"] == ticker]
        # A cut by a split's own ratio, on that split's dividend, cannot be told from an amount quoted after it.
        cuts = [now["ex_date"] for before, now in pairwise(payments) if now["amount"] < before["amount"]]
        clear = [row["ex_date"] for row in payments if all(abs(row["ex_date"] - cut).days > 45 for cut in cuts)]
        on, ratio = rng.choice(clear) + timedelta(1), rng.choice([2, 3, 1.5, 10, 0.25])
        case.split(ticker, on, ratio)
        for row in payments:
            row["amount"] /= ratio if row["ex_date"] >= on else 1
        for row in case.rows[SHARES]:
            row["shares"] *= ratio if row["ticker"] == ticker and row["date"] >= on else 1


def count_in_other_units(case, rng):
    for row in case.rows[ANNOUNCEMENTS]:
        row["amount"] *= 100
    for row in case.rows[SHARES]:
        row["shares"] /= 100


@pytest.fixture(scope="module")
def expected():
    return {seed: random_market(seed).build().index() for seed in SEEDS}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("change", [shuffle, repeat_the_files, split_every_firm, count_in_other_units])
def test_the_index_is_unchanged(expected, change, seed):
    case = random_market(seed)
    change(case, random.Random(seed))

    assert len(expected[seed]) > 300
    pd.testing.assert_frame_equal(case.build().index(), expected[seed], rtol=1e-7, atol=1e-7)
