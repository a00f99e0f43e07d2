"""The watch list: the payers most likely to cut, those whose chance rose fastest, and the record of such chances."""

from collections.abc import Iterator
from datetime import date, timedelta

import pandas as pd

from cf_assets.report.blocks import Block, Notice, Table, Text
from cf_assets.report.built import have_rows
from cf_assets.report.words import counted, first_few
from cf_resources.storage.database import Connection

# The prior was fitted on payers up to this year, so only later ones are a fair record.
PRIOR_SAW = 2011

_MEANING = "The chance that the annual rate is at least a fifth lower, or has stopped, twelve months on."
_LATEST = """
    SELECT coalesce(now.ticker, security_id) AS "Firm", now.name AS "Name", now.p_cut AS "Chance",
        if(earlier.has_price = now.has_price, earlier.p_cut, NULL) AS "Was",
        concat_ws('. ', now.driver_1, now.driver_2, now.driver_3) AS "Why",
        now.has_price, now.may_be_extra
    FROM (FROM cut_risk WHERE date = $day) AS now
    LEFT JOIN (FROM cut_risk WHERE date = $earlier) AS earlier USING (security_id)
    ORDER BY now.p_cut DESC, security_id"""
_RECORD = f"""
    SELECT avg(p_cut) FILTER (is_top), avg(was_cut::INTEGER) FILTER (is_top),
        avg(was_cut::INTEGER) FILTER (NOT is_top), year(min(date)), year(max(date))
    FROM (
        SELECT *, cume_dist() OVER (PARTITION BY date ORDER BY p_cut) > 0.9 AS is_top
        FROM cut_risk JOIN cut_outcomes USING (date, security_id)
        WHERE year(date) > {PRIOR_SAW} AND has_price = $priced AND NOT may_be_extra
        QUALIFY count(*) OVER (PARTITION BY date) >= 10
    )"""
_GUESSES = """
    SELECT coalesce(ticker, security_id) AS firm
    FROM price_findings JOIN (SELECT security_id, ticker FROM cut_risk WHERE date = $day) USING (security_id)
    WHERE date > $day - 365 AND reason IN ('unlisted_split', 'unlisted_spin_off', 'undoes_last', 'not_borne_out')
    GROUP BY ALL HAVING arg_max(reason LIKE 'unlisted%' AND factor > 1, date) ORDER BY max(date) DESC, firm"""
_NAMED = 5
_COMPARED_DAYS_BACK = 21
_SMALLEST_RISE = 0.005


def card(warehouse: Connection) -> Iterator[Block]:
    return watch_list(warehouse, 4, ["Firm", "Chance", "Was", "Why"])


def watch_list(warehouse: Connection, length: int, shown: list[str]) -> Iterator[Block]:
    if not have_rows(warehouse, "cut_risk"):
        return
    (day,) = warehouse.sql("SELECT max(date) FROM cut_risk").fetchall()[0]
    back = day - timedelta(_COMPARED_DAYS_BACK)
    (earlier,) = warehouse.execute("SELECT max(date) FROM cut_risk WHERE date <= ?", [back]).fetchall()[0]
    rows = warehouse.execute(_LATEST, {"day": day, "earlier": earlier}).df()
    yield Text(f"{_MEANING} As of {day}. {_record(warehouse, bool(rows.has_price.mean() > 0.5))}")
    yield from _lacks(rows)
    yield from _guesses(warehouse, day)
    extras, rows = rows.Firm[rows.may_be_extra], rows[~rows.may_be_extra]
    shown = [name for name in shown if rows[name].notna().any()]
    others = rows[length:].assign(rise=rows.Chance - rows.Was)
    rising = others[others.rise >= _SMALLEST_RISE].sort_values("rise", ascending=False, kind="stable")
    was = f"On {earlier:%b %d}" if earlier else "Before"
    for title, firms in (("Most likely to cut", rows), ("Rising fastest among the rest", rising)):
        if len(firms):
            frame = firms[shown].head(length).rename(columns={"Was": was})
            yield Table(title, frame, "", dict.fromkeys(("Chance", was), "{:.1%}"), firms="Firm", prose=["Why"])
    if earlier and len(others) and rising.empty:
        yield Text(f"No other payer's chance has risen by half a point since {earlier}.")
    if len(extras):
        named = first_few(list(extras), _NAMED)
        yield Text(f"Not listed, since the latest dividend is a first one or may hold a special: {named}.")


def _lacks(rows: pd.DataFrame) -> Iterator[Notice]:
    unpriced = int((~rows.has_price).sum())
    if unpriced == len(rows):
        yield Notice(
            "No payer has a recent price, so the chances rest on past dividends alone and say little about which firm "
            "will cut. Add closing prices up to that day (see docs/prices.md)."
        )
    elif unpriced:
        yield Notice(f"No recent price for {counted(unpriced, 'payer')} of {len(rows):,}, judged on dividends alone.")


def _guesses(warehouse: Connection, day: date) -> Iterator[Notice]:
    if have_rows(warehouse, "price_findings") and len(found := warehouse.execute(_GUESSES, {"day": day}).df()):
        yield Notice(
            "A sudden fall in the last year was taken for a split or a spin-off that no file lists: "
            f"{first_few(list(found.firm), _NAMED)}. If it was a loss, the chance is too low. See `price_findings`."
        )


def _record(warehouse: Connection, is_priced: bool) -> str:
    if have_rows(warehouse, "cut_outcomes"):
        ((said, top, rest, first, last),) = warehouse.execute(_RECORD, {"priced": is_priced}).fetchall()
        if top is not None and rest is not None:
            years = f"From {first} to {last}" if last > first else f"In {first}"
            tenth = f"the riskiest tenth were given {said:.0%} on average, and {top:.0%} of them cut"
            return f"{years} {tenth}. Of the rest, {rest:.1%} did."
    return "These files are too few to give it a record; docs/cut-risk.md has that on other data."
