"""The real sample as a vendor might deliver it on one night, sound or spoiled, and the gate's judgement of it.

The dividends come in two files, of past years and of this year. Each spoiler changes the files in place.
"""

import shutil
from datetime import date

import pandas as pd

from cf_assets.groups.deliveries.checks import CHECKS
from cf_resources.deliveries.basis import basis_of
from cf_resources.deliveries.gate import JUDGED, Accepted, judge
from cf_resources.index import build_index
from cf_resources.inputs import find_files, read_inputs
from cf_resources.live.inventory import source_health
from cf_resources.settings import Settings, data_paths
from cf_resources.storage.home import Home
from cf_resources.tables.schema import to_frame
from tests.support import query

PAST, THIS_YEAR, SHARES, SPLITS, TICKERS = "past.csv", "this_year.csv", "shares.csv", "splits.csv", "tickers.csv"
_LARGE_FIRMS = ("AAPL", "MSFT", "XOM", "JPM", "JNJ", "PG", "KO", "HD")


def files_on(sample, day):
    """By name, each file with what was known on the day. The list of tickers is the one snapshot that there is."""
    dividends, shares, splits, tickers = (
        pd.read_csv(sample / f"{name}.csv", dtype=str, keep_default_na=False)
        for name in ("dividends", "shares_monthly", "splits", "tickers")
    )
    known = _known_on(dividends)
    return {
        PAST: dividends[known < day[:4]],
        THIS_YEAR: dividends[known.between(day[:4], day)],
        SHARES: shares[shares.date <= day],
        SPLITS: splits[splits.execution_date <= day],
        TICKERS: tickers,
    }


def write(files, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for file in folder.iterdir():
        file.unlink()
    for name, rows in files.items():
        if len(rows):
            rows.to_csv(folder / name, index=False)


def staged(files, home, settings=None, data="data"):
    """The gate's inputs and their basis, without Dagster."""
    home, settings = Home(home), settings or Settings(data=[data])
    write(files, home.root / data)
    found = find_files(data_paths(home, settings) or [home.root / data])
    tables = build_index(read_inputs(home, found, settings.reading), marts=JUDGED)
    about = to_frame(tables["source_files"]), source_health(home, settings), to_frame(tables["corrections"])
    return tables, basis_of(home, settings, *about)


def broken_rules(delivery, accepted=None):
    failures = judge(*delivery, accepted or Accepted()).failures
    return sorted(failures.rule[failures.waived.isna()])


def readings(files, day, folder):
    """The market's headline and outlook from a first run that the gate only warns of."""
    from cf_assets.running import run_job

    home = Home(folder / "ungated")
    shutil.rmtree(home.root, ignore_errors=True)
    write(files, home.root / "data")
    rules = [f"delivery_gate.{check.name}" for check in CHECKS["delivery_gate"]]
    home.settings_file.write_text(f"data = ['data']\n[checks]\nwarn_only = {rules}\n")
    run_job(home, as_of=date.fromisoformat(day), select="*headline,*dividend_outlook")
    return published_readings(home.root)


def published_readings(home):
    rows = """SELECT date, 'headline' AS figure, mu FROM headline WHERE scope = 'market'
        UNION ALL SELECT date, horizon, growth FROM dividend_outlook WHERE scope = 'market'"""
    return query(home, rows).set_index(["date", "figure"]).mu


def points_moved(spoiled, sound):
    """The most, over every day that the spoiled files gave a figure for."""
    return 100 * (spoiled - sound).reindex(spoiled.index).abs().max(skipna=False)


def _known_on(dividends):
    return dividends.declaration_date.where(dividends.declaration_date != "", dividends.ex_dividend_date)


def _scaled(rows, chosen, factor):
    return rows.assign(
        cash_amount=rows.cash_amount.mask(chosen, (rows.cash_amount.astype(float) * factor).round(6).astype(str))
    )


def _some_firms(rows, share, rng):
    tickers = rows.ticker.unique()
    return rows.ticker.isin(rng.choice(tickers, round(share * len(tickers)), replace=False))


def cut_short(name, share):
    def spoil(files, rng):
        files[name] = files[name][: int(share * len(files[name]))]

    return spoil


def half_of_a_single_file(files, rng):
    whole = pd.concat([files.pop(PAST), files[THIS_YEAR]]).sort_index()
    files[THIS_YEAR] = whole[: len(whole) // 2]


def firms_missing(share):
    def spoil(files, rng):
        files[THIS_YEAR] = files[THIS_YEAR][~_some_firms(files[THIS_YEAR], share, rng)]

    return spoil


def largest_firms_missing(files, rng):
    files[THIS_YEAR] = files[THIS_YEAR][~files[THIS_YEAR].ticker.isin(rng.choice(_LARGE_FIRMS, 3, replace=False))]


def rows_missing(share):
    def spoil(files, rng):
        files[THIS_YEAR] = files[THIS_YEAR][rng.random(len(files[THIS_YEAR])) >= share]

    return spoil


def month_missing(files, rng):
    months = _known_on(files[THIS_YEAR]).str[:7]
    files[THIS_YEAR] = files[THIS_YEAR][months != rng.choice(sorted(set(months))[:-1])]


def amounts_scaled(factor):
    def spoil(files, rng):
        files[THIS_YEAR] = _scaled(files[THIS_YEAR], files[THIS_YEAR].ticker.notna(), factor)

    return spoil


def one_firm_scaled(factor, payments):
    def spoil(files, rng):
        rows = files[THIS_YEAR]
        files[THIS_YEAR] = _scaled(
            rows, rows.index.isin(rows.index[rows.ticker == rng.choice(_LARGE_FIRMS)][-payments:]), factor
        )

    return spoil


def old_file_again(days):
    def spoil(files, rng):
        known = pd.to_datetime(_known_on(files[THIS_YEAR]))
        files[THIS_YEAR] = files[THIS_YEAR][known <= known.max() - pd.Timedelta(days=days)]

    return spoil


def dates_blanked(files, rng):
    rows = files[THIS_YEAR]
    files[THIS_YEAR] = rows.assign(declaration_date=rows.declaration_date.mask(_some_firms(rows, 0.5, rng), ""))


def rows_repeated(files, rng):
    files[THIS_YEAR] = pd.concat([files[THIS_YEAR]] * 2)


SPOILERS = {
    "this year's file cut at 60%": cut_short(THIS_YEAR, 0.6),
    "the past years' file cut at 60%": cut_short(PAST, 0.6),
    "half of a single file": half_of_a_single_file,
    "the share counts cut at 60%": cut_short(SHARES, 0.6),
    "the splits cut at 60%": cut_short(SPLITS, 0.6),
    "the list of tickers cut at 60%": cut_short(TICKERS, 0.6),
    "a fifth of the firms missing": firms_missing(0.2),
    "a twentieth of the firms missing": firms_missing(0.05),
    "three large firms missing": largest_firms_missing,
    "a tenth of the rows missing": rows_missing(0.1),
    "a month missing": month_missing,
    "amounts in cents": amounts_scaled(100),
    "amounts a tenth higher": amounts_scaled(1.1),
    "a large firm's last amount at ten times": one_firm_scaled(10, 1),
    "a large firm's year at a tenth": one_firm_scaled(0.1, 4),
    "a file of a month ago": old_file_again(30),
    "half the firms undated": dates_blanked,
    "every row twice": rows_repeated,
}
