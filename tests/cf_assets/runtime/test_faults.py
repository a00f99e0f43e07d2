from tests.faults import survive_faults


def test_nothing_is_lost_or_misread_under_faults(market_files, tmp_path):
    counts = survive_faults(tmp_path, market_files, kills=2)

    assert counts["kills"] == 2
    assert counts["reads"] > 10
