"""The real sample's last night, spoiled in many ways, and sound nights in the crisis of 2020."""

import numpy as np
import pytest

from cf_resources.deliveries.gate import Accepted, judge
from cf_resources.storage.sql import select
from tests import spoiled_deliveries as spoiling

pytestmark = pytest.mark.xdist_group("real")

EVE, NIGHT = "2025-10-16", "2025-10-17"


@pytest.fixture(scope="module")
def sample(shared_data):
    return shared_data / "sp500"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("deliveries")


@pytest.fixture(scope="module")
def last_accepted(sample, folder):
    return judge(*spoiling.staged(spoiling.files_on(sample, EVE), folder), Accepted()).if_accepted


@pytest.mark.parametrize(("seed", "fault"), list(enumerate(spoiling.SPOILERS)))
def test_a_spoiled_delivery_is_held_or_does_no_harm(seed, fault, sample, folder, last_accepted, real_home):
    files = spoiling.files_on(sample, NIGHT)
    spoiling.SPOILERS[fault](files, np.random.default_rng(seed))
    delivery = spoiling.staged(files, folder)

    is_held = [bool(spoiling.broken_rules(delivery, earlier)) for earlier in (None, last_accepted)]

    if not all(is_held):
        moved = spoiling.points_moved(spoiling.readings(files, NIGHT, folder), spoiling.published_readings(real_home))
        assert moved < 0.2, f"held on a first run and on a later one: {is_held}"


def test_the_crisis_of_2020_passes_unaided(sample, folder):
    accepted = Accepted()
    for day in ("2020-03-31", "2020-05-08", "2020-05-29", "2020-06-30", "2020-08-14"):
        tables, basis = spoiling.staged(spoiling.files_on(sample, day), folder)
        judgement = judge(tables, basis, accepted)
        accepted = judgement.if_accepted

        assert judgement.failures.finding.tolist() == []

    assert len(select("FROM due_payments WHERE is_due AND due_on IS NULL AND year(expected_on) = 2020", tables)) > 20
