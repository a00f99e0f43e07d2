"""The scoring of dividend_actions against its labels, on invented firms."""

import pandas as pd

from benchmarks.actions import judge, read_labels

LABELS = pd.DataFrame(
    [
        ("OAK", "2016-03-10", "cut", "true", "a lower rate"),
        ("OAK", "2020-04-01", "suspension", "true", "payments stopped"),
        ("ELM", "2018-06-05", "resumption", "false", "only specials before"),
        ("ELM", "2018-06-05", "initiation", "true", "first regular payment"),
    ],
    columns=["ticker", "date", "action", "verdict", "cause"],
).astype({"date": "datetime64[ns]"})


def judged(*rows):
    actions = pd.DataFrame(rows, columns=["ticker", "date", "action"]).astype({"date": "datetime64[ns]"})
    listed, lacking = judge(actions, LABELS)
    return list(listed.verdict), list(lacking.action)


def test_the_wrong_kind_of_action_is_false_and_leaves_the_right_one_lacking():
    assert judged(("ELM", "2018-06-05", "resumption")) == (["false"], ["cut", "suspension", "initiation"])


def test_a_cut_may_be_days_late_and_a_suspension_months():
    assert judged(("OAK", "2016-03-14", "cut"), ("OAK", "2020-07-20", "suspension"))[0] == ["true", "true"]
    assert judged(("OAK", "2016-06-10", "cut"), ("OAK", "2021-04-01", "suspension"))[0] == ["unlabelled"] * 2


def test_a_label_serves_only_the_nearest_action():
    assert judged(("OAK", "2016-03-07", "cut"), ("OAK", "2016-03-10", "cut"))[0] == ["unlabelled", "true"]


def test_raises_and_early_actions_are_not_judged():
    rows = ("OAK", "2012-12-31", "cut"), ("OAK", "2015-03-10", "raise"), ("OAK", "2016-03-10", "cut")
    assert judged(*rows) == (["true"], ["suspension", "initiation"])


def test_each_label_has_one_verdict_and_a_cause():
    labels = read_labels()
    assert set(labels.verdict) == {"true", "false", "unsure"}
    assert labels.cause.ne("").all()
    assert not labels.duplicated(["ticker", "date", "action"]).any()
