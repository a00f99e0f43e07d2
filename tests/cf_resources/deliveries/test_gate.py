"""Each rule of the gate on a small invented market: the fault that it holds, and the like event that it lets pass."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from cf_resources.deliveries.gate import JUDGED, Accepted, faults_in, judge
from cf_resources.demo import simulate_market
from cf_resources.demo.vendor_files import write_ciz
from cf_resources.index import build_index
from cf_resources.inputs import find_files, read_inputs
from cf_resources.live.downloads import Downloads
from cf_resources.settings import DemoSettings, ReadingSettings, Settings
from cf_resources.storage.home import Home
from cf_resources.storage.sql import select
from tests.spoiled_deliveries import broken_rules, staged

pytestmark = [pytest.mark.xdist_group("gate"), pytest.mark.slow]

TICKERS = [f"F{a}{b}" for a in "ABCDEFGHIJKL" for b in "ABCDEFGHIJ"]
GIANT = TICKERS[0]


def market():
    """120 quarterly payers over three years, each with a raise a year. The first has a tenth of the dollars."""
    rows = pd.DataFrame(
        (ticker, pd.Timestamp("2021-01-04") + pd.Timedelta(days=91 * quarter + 7 * (n % 13)), (quarter + n % 4) // 4)
        for n, ticker in enumerate(TICKERS)
        for quarter in range(12)
    ).set_axis(["ticker", "declaration_date", "raises"], axis=1)
    dividends = rows.assign(ex_date=rows.declaration_date + pd.Timedelta(days=14), amount=0.53 + 0.02 * rows.raises)
    shares = pd.DataFrame({"ticker": TICKERS, "date": "2020-12-31", "shares": [13e8] + [1e8] * (len(TICKERS) - 1)})
    return {"dividends.csv": dividends.drop(columns="raises"), "shares.csv": shares}


def changed(change, name="dividends.csv"):
    files = market()
    return files | {name: change(files[name])}


def since(rows, day, tickers):
    return (rows.declaration_date > day) & rows.ticker.isin(tickers)


def scaled(rows, chosen, factor):
    return rows.assign(amount=rows.amount * np.where(chosen, factor, 1))


def stopped(rows):
    return rows[~since(rows, "2023-04-01", TICKERS[1::9])]


def crisis(rows):
    return scaled(stopped(rows), since(stopped(rows), "2023-04-01", TICKERS[2::13]), 0.7)


def shifted(rows, column, days):
    return rows.assign(**{column: rows[column] + pd.to_timedelta(days * since(rows, "2023-06-30", TICKERS), "D")})


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    delivery = staged(market(), tmp_path_factory.mktemp("gate"))
    assert broken_rules(delivery) == []
    return judge(*delivery, Accepted()).if_accepted


FIRST_RUNS = {
    "a ninth of the firms stop while the rest go on as ever": (stopped, ["silent_dollars", "silent_payers"]),
    "as many stop while others cut": (crisis, []),
    "the giant stops": (lambda r: r[~since(r, "2023-04-01", [GIANT])], ["silent_dollars"]),
    "a fifth of the firms lack their past": (
        lambda r: r[(r.declaration_date > "2023-01-01") | ~r.ticker.isin(TICKERS[1::5])],
        ["sudden_payers"],
    ),
    "all amounts rise at once": (lambda r: scaled(r, since(r, "2023-01-01", TICKERS), 1.08), ["amounts_in_step"]),
    "the giant pays ten times as much": (lambda r: scaled(r, since(r, "2023-09-30", [GIANT]), 10), ["odd_amounts"]),
    "the giant pays a tenth": (lambda r: scaled(r, since(r, "2023-09-30", [GIANT]), 0.1), ["odd_amounts"]),
    "the giant's last amount has a wrong digit": (
        lambda r: scaled(r, since(r, "2023-09-30", [GIANT]), 1.4),
        ["odd_amounts"],
    ),
    "the giant cut by half a year ago": (lambda r: scaled(r, since(r, "2022-12-31", [GIANT]), 0.5), []),
    "a small firm cuts by half": (lambda r: scaled(r, since(r, "2023-09-30", TICKERS[1:2]), 0.5), []),
    "the file ends in the middle of the alphabet": (lambda r: r[r.ticker < "FH"], ["cut_short"]),
    "the feed has been dead for months": (lambda r: r[r.declaration_date < "2023-06-01"], []),
    "half the firms lose their declaration dates": (
        lambda r: r.assign(declaration_date=r.declaration_date.mask(since(r, "2023-06-01", TICKERS[::2]))),
        ["undated"],
    ),
}


@pytest.mark.parametrize("event", FIRST_RUNS)
def test_a_first_delivery(event, tmp_path):
    change, rules = FIRST_RUNS[event]

    assert broken_rules(staged(changed(change), tmp_path)) == rules


LATER_RUNS = {
    "a payment of this year goes": (lambda r: r.drop(22), ["withdrawn"]),
    "a small one of years ago goes": (lambda r: r.drop(13), []),
    "an amount changes": (lambda r: scaled(r, r.index == 22, 1.5), ["amounts_changed"]),
    "amounts are rounded anew": (lambda r: scaled(r, r.ticker == TICKERS[1], 1.001), []),
    "ex-dates are corrected": (lambda r: shifted(r, "ex_date", 2), []),
    "declaration dates move": (lambda r: shifted(r, "declaration_date", -10), ["dates_changed"]),
    "one small firm leaves": (lambda r: r[r.ticker != TICKERS[1]], []),
    "the giant leaves": (lambda r: r[r.ticker != GIANT], ["firms_gone"]),
    "the oldest fortnight drops off": (lambda r: r[r.declaration_date > "2021-01-17"], []),
}


@pytest.mark.parametrize("event", LATER_RUNS)
def test_a_later_delivery(event, sound, tmp_path):
    change, rules = LATER_RUNS[event]

    assert broken_rules(staged(changed(change), tmp_path), sound) == rules


def test_share_counts_that_move_old_dollars_are_held(sound, tmp_path):
    files = changed(lambda rows: rows.assign(shares=rows.shares * np.where(rows.index % 2, 1.5, 1)), "shares.csv")

    assert broken_rules(staged(files, tmp_path), sound) == ["dollars_changed"]


def test_an_empty_file_of_splits_is_held(tmp_path):
    (tmp_path / "splits.csv").write_text("ticker,execution_date,split_from,split_to\n")

    assert broken_rules(staged(market(), tmp_path, Settings(data=["data", "splits.csv"]))) == ["cut_short"]


def test_a_renamed_firm_is_not_gone(sound, tmp_path):
    files = {name: rows.replace({"ticker": {GIANT: "FAAA"}}) for name, rows in market().items()}

    assert broken_rules(staged(files, tmp_path), sound) == []


def test_an_accepted_fault_stays_accepted_when_its_firm_turns_out_an_earlier_holder(tmp_path):
    tables, basis = staged(changed(stopped), tmp_path)
    accepted = judge(tables, basis, Accepted(), forgiven=faults_in(judge(tables, basis, Accepted()).faults)).if_accepted
    renamed = "SELECT * REPLACE (security_id || '@2023-12-29' AS security_id) FROM rows"
    tables = tables | {name: select(renamed, {"rows": tables[name]}) for name in JUDGED}

    assert broken_rules((tables, basis)) == ["silent_dollars", "silent_payers"]
    assert broken_rules((tables, basis), accepted) == []


def test_suspensions_that_a_list_confirms_are_no_silence(tmp_path):
    listed = pd.DataFrame({"ticker": TICKERS[1::9], "suspension_date": "2023-04-03"})

    assert broken_rules(staged(changed(stopped) | {"suspensions.csv": listed}, tmp_path)) == []


def test_the_users_own_correction_passes_and_excuses_no_other_firm(sound, tmp_path):
    day = market()["dividends.csv"].declaration_date[22]
    (tmp_path / "corrections.csv").write_text(f"action,record,ticker,date\ndrop,announcement,{TICKERS[1]},{day:%F}\n")

    assert broken_rules(staged(market(), tmp_path), sound) == []
    assert broken_rules(staged(changed(lambda rows: rows.drop(34)), tmp_path), sound) == ["withdrawn"]


def test_a_partial_download_passes_until_it_is_whole(tmp_path):
    settings, downloads = Settings(massive={"enabled": True}), Downloads(Home(tmp_path), "massive")
    found = []
    for status in ("partial", "ok"):
        downloads.record(status=status, succeeded_at="2023-12-28T00:00:00")
        found.append(broken_rules(staged(changed(stopped), tmp_path, settings, "downloads/massive/files")))

    assert found == [[], ["silent_dollars", "silent_payers"]]


@pytest.mark.parametrize("change", [{"settings": "other"}, {"code": "other"}, {"partial_downloads": ["massive"]}])
def test_a_delivery_is_not_compared_with_one_that_was_read_otherwise(change, sound, tmp_path):
    delivery = staged(changed(lambda rows: rows.drop(22)), tmp_path)

    assert broken_rules(delivery, replace(sound, basis=replace(sound.basis, **change))) == []


def test_the_simulated_demo_passes_in_the_depth_of_both_crises(sound, tmp_path):
    write_ciz(simulate_market(DemoSettings(firms=400)), tmp_path)
    most_silent = 0
    for day in ("2008-11-14", "2009-02-27", "2020-05-15", "2020-07-31"):
        as_of = pd.Timestamp(day).date()
        raw = read_inputs(Home(tmp_path / ".home"), find_files([tmp_path]), ReadingSettings(), as_of)
        tables = build_index(raw, as_of=as_of, marts=JUDGED)
        silent = select(
            f"FROM due_payments WHERE is_due AND due_on IS NULL AND expected_on > DATE '{day}' - 120", tables
        )
        most_silent = max(most_silent, len(silent))

        assert judge(tables, sound.basis, Accepted(), as_of).failures.finding.tolist() == []

    assert most_silent > 15
