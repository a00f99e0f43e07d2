"""What becomes of each planted mistake, and of the index, beside the clean market's.

Three things are compared, firm by firm, and each difference is put down to the firm's nearest corruption.

    A firm-day is *moved* if its announced dollars or prior dollars differ from the clean ones, or only one market has
    it. It is *wrong* if it counts although the clean market lacks it, or counts with either figure over 5% off. Where
    the firm really paid so, as with a pro-rated dividend, only its growth is held against the clean dividend's.
    Where the added rows are another security's, a day that the firm loses is wrong too.

    A row of `dividend_actions` is moved if only one market has it, with its day, size and frequency. It is wrong if
    only the corrupted one does, unless it is a lost one come late or within 5% of its size.

    A zero of `with_suspensions` is moved if only one market has it on its day. It is wrong if the clean market has
    none within 45 days.

A corruption's rows are its own, the sound rows that they rival, and the firm's announcements on the days that it moved.
Its outcome is the first of these that holds:

    mended      it moves nothing; or the firm really paid so, and it moves only firm-days, none wrong or excluded
    excluded    one of its rows is in `exclusions` for a fault, and it leaves nothing wrong
    queued      one of its rows is in `doubts`
    missed      none of them

A row that is excluded or doubted in the clean market too shows nothing, and earns nothing.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from cf_resources.index import build_index
from cf_resources.tables.schema import to_frame
from tests.corruptions import Corrupter
from tests.corruptions.clean_market import clean_market
from tests.ticker_feed import DIVIDENDS, LISTINGS, Feed

OUTCOMES = ("mended", "excluded", "queued", "missed")
WRONG = ("wrong_days", "false_actions", "false_zeros")
# The rows can tell what is right, so for these an entry in the queue beside a wrong figure is a poor outcome.
TELLING = (
    "wrong frequency", "paid in advance", "yearly extra", "split by tax status", "restated stock dividend",
    "colliding preferred",
)  # fmt: skip
# Why a sound row is left out. Every other reason is a fault, as is every repair and every doubt.
ORDINARY = {
    "first_year", "no_dividend_a_year_before", "prior_already_matched", "after_last_day",
    "special", "reit", "fund", "adr", "other_exchange",
}  # fmt: skip
_MARTS = ("dividend_growth_daily", "suspension_zeros", "dividend_actions", "exclusions", "repairs", "doubts")
_DOLLARS = ["dividends", "prior_dividends"]
_SAME, _NEAR = 1e-4, 0.05


@dataclass(frozen=True)
class Score:
    share_of_rows: float
    corruptions: pd.DataFrame  # kind, variety, ticker, layout, rows, outcome, and each of WRONG
    quarters: pd.DataFrame  # by quarter: clean, corrupted, error and after_review; the largest cause and its points
    touched: pd.DataFrame  # of the clean market, by record: rows, touched
    touched_for: pd.Series  # of the clean market, rows by table and reason
    payers: pd.Series  # of the clean market, firms in the index by payments a year
    false_stops_and_starts: pd.DataFrame  # of the clean market, the actions that its simulation did not make

    @property
    def caught(self):
        return (self.corruptions.outcome != "missed").mean()

    @property
    def settled(self):
        """Of the kinds that the rows can tell, the share that leaves nothing wrong."""
        telling = self.corruptions[self.corruptions.kind.isin(TELLING)]
        return (~telling[list(WRONG)].any(axis="columns")).mean()

    @property
    def share_touched(self):
        return self.touched.touched.sum() / self.touched.rows.sum()


def scorer(seed, folder, firms=1000, first_year=2017):
    """Builds the clean market once, and returns a function that scores it corrupted with the kinds given."""
    market = clean_market(seed, firms, first_year)
    return partial(_score, market, _Run(Feed(market), folder / "clean"), folder)


def _score(market, clean, folder, kinds):
    corrupter = Corrupter(market, market.settings.seed, kinds)
    dirty = _Run(corrupter.feed, folder / f"corrupted_{len(kinds)}_ways")
    moved = _moved_days(clean, dirty, corrupter.corruptions)
    changes = {"false_actions": _moved_actions(clean, dirty), "false_zeros": _moved_zeros(clean, dirty)}
    changes = {"wrong_days": moved} | {name: _blamed(rows, corrupter.corruptions) for name, rows in changes.items()}
    corruptions = _outcomes(corrupter, pd.concat(changes, names=["what"]).reset_index("what"), clean, dirty)
    rows = clean.places[clean.places.record != LISTINGS]
    touched = (
        rows.assign(touched=rows.id.isin(clean.flags.id)).groupby("record").touched.agg(rows="size", touched="sum")
    )
    # Growth needs a year before it.
    quarters = _quarters(clean, dirty, moved, corruptions).loc[pd.Period(f"{market.settings.first_year + 1}Q1") :]
    return Score(
        corrupter.share_of_rows,
        corruptions,
        quarters,
        touched,
        clean.flags.groupby(["table", "reason"]).size(),
        market.firms.frequency[market.firms.permno.isin(clean.firm_days.index.unique("permno"))].value_counts(),
        _false_stops_and_starts(clean.actions, market),
    )


class _Run:
    def __init__(self, feed, folder):
        raw, self.places = feed.read(folder)
        tables = build_index(raw, marts=_MARTS)
        index = to_frame(tables["dividend_growth_daily"]).query("scope == 'market' and variant == 'announced'")
        self.quarters = index.groupby(index.date.dt.to_period("Q"))[_DOLLARS].sum()
        self.growth = 100 * np.log(self.quarters.dividends / self.quarters.prior_dividends)
        used = to_frame(tables["screened_payments"]).query("reason.isna()")[["file", "row", "security_id"]]
        payments = used.merge(self.places.loc[self.places.record == DIVIDENDS], on=["file", "row"])
        payments = payments.assign(day=pd.to_datetime(payments.declared))[["security_id", "day", "permno"]]
        payments = payments.dropna().sort_values("day")
        matched = to_frame(tables["matched_dividends"]).query("timing == 'announced'")
        self.firm_days = _by_firm(matched, payments, "event_date").groupby(["permno", "date"])[_DOLLARS].sum()
        self.actions = _by_firm(to_frame(tables["dividend_actions"]), payments, "date")
        self.zeros = _by_firm(to_frame(tables["suspension_zeros"]), payments, "prior_date")
        left_out = to_frame(tables["exclusions"]).query("timing != 'paid' and reason not in @ORDINARY")
        flags = {"exclusions": left_out, "repairs": to_frame(tables["repairs"]), "doubts": to_frame(tables["doubts"])}
        flags = pd.concat(
            [rows[["record", "file", "row", "reason"]].assign(table=name) for name, rows in flags.items()]
        )
        self.flags = flags.merge(self.places, on=["record", "file", "row"])
        assert len(self.flags) == len(flags), "A flag names no row of the feed, so it would go uncounted"

    def ids(self, table):
        return set(self.flags.id[self.flags.table == table])


def _by_firm(rows, payments, dated_by):
    """Each row with the simulated firm that made its security's latest payment, however the index names that firm."""
    rows = rows.assign(day=rows[dated_by].astype(payments.day.dtype)).sort_values("day", ignore_index=True)
    earlier, nearest = (
        pd.merge_asof(rows, payments, on="day", by="security_id", direction=way).permno
        for way in ("backward", "nearest")
    )
    return rows.assign(permno=earlier.fillna(nearest).astype(int)).sort_values("date", ignore_index=True)


def _blamed(changes, corruptions):
    """Each change with its `cause`, which is -1 at a firm that was not corrupted."""
    spans = pd.DataFrame(
        [(number, permno, *span) for number, each in enumerate(corruptions) for permno, span in each.spans.items()],
        columns=["cause", "permno", "first", "last"],
    )
    changes = changes.reset_index(drop=True).reset_index().merge(spans, on="permno", how="left")
    changes["distance"] = np.maximum(changes["first"] - changes.date, changes.date - changes["last"])
    return changes.sort_values("distance").drop_duplicates("index").fillna({"cause": -1}).astype({"cause": int})


def _moved_days(clean, dirty, corruptions):
    both = dirty.firm_days.join(clean.firm_days.add_suffix("_clean"), how="outer").reset_index()
    gaps = [np.log(both[name] / both[f"{name}_clean"]).abs() for name in _DOLLARS]
    gap = np.maximum(*gaps).fillna(np.inf)
    # A payment that came early stands for the firm's next clean one.
    clean_growth = np.log(both.dividends_clean / both.prior_dividends_clean).groupby(both.permno).bfill()
    growth_gap = (np.log(both.dividends / both.prior_dividends) - clean_growth).abs().fillna(np.inf)
    moved = _blamed(both.assign(gap=gap, growth_gap=growth_gap)[gap > _SAME], corruptions)
    is_real = moved.cause.isin([number for number, each in enumerate(corruptions) if each.is_real])
    is_of_another = moved.cause.isin([number for number, each in enumerate(corruptions) if each.is_of_another])
    is_wrong = (moved.growth_gap.where(is_real, moved.gap) > _NEAR) & (moved.dividends.notna() | is_of_another)
    return moved.assign(is_wrong=is_wrong).fillna(
        dict.fromkeys([*_DOLLARS, *(f"{each}_clean" for each in _DOLLARS)], 0)
    )


def _moved_actions(clean, dirty):
    def sized(actions):
        """Only a raise or a cut has a size, and a rhythm that the rows before it could show."""
        is_step = actions.action.isin(["raise", "cut"])
        size, frequency = np.log(actions.ratio.where(is_step, 1)), actions.frequency.where(is_step, 0)
        return actions[["permno", "date", "action"]].assign(step=size, frequency=frequency.astype(float))

    new, lost = sized(dirty.actions), sized(clean.actions)
    pairs = new.reset_index().merge(lost.reset_index(), on=["permno", "date", "action", "frequency"])
    pairs = pairs[(pairs.step_x - pairs.step_y).abs() < 0.002]
    new, lost = new.drop(pairs.index_x), lost.drop(pairs.index_y)
    is_wrong = [not _stands_for(action, lost) for action in new.itertuples()]
    return pd.concat([new.assign(is_wrong=np.array(is_wrong, bool)), lost.assign(is_wrong=False)])


def _stands_for(action, lost):
    """Whether the action reports what was lost in the year before it: the last one, or the last few steps as one."""
    days_late = (action.date - lost.date).dt.days
    lost = lost[(lost.permno == action.permno) & (lost.frequency == action.frequency) & days_late.between(-7, 400)]
    if not action.step:
        return (lost.action == action.action).any()
    steps = np.r_[lost.step, lost.step[::-1].cumsum()]
    return ((steps * action.step > 0) & (np.abs(steps - action.step) < _NEAR)).any()


def _moved_zeros(clean, dirty):
    keys = ["permno", "date"]
    both = dirty.zeros[keys].merge(clean.zeros[keys].assign(clean_date=clean.zeros.date), how="outer", indicator=True)
    both = both[both._merge != "both"].sort_values("date")
    near = {"on": "date", "by": "permno", "direction": "nearest", "tolerance": pd.Timedelta(days=45)}
    found = pd.merge_asof(both[keys], clean.zeros[keys].assign(is_near=True), **near)
    return found[keys].assign(is_wrong=found.is_near.isna())


def _false_stops_and_starts(actions, market):
    """The clean market is the truth only if its own suspensions, resumptions and initiations are the simulated ones."""
    firms = market.firms
    is_start, is_step = actions.action == "initiation", actions.action.isin(["raise", "cut"])
    may_start = actions.permno.isin(firms.permno[firms.lists_late | firms.starts_late])
    is_true = is_step | may_start.where(is_start, actions.permno.isin(market.suspensions.permno))
    return actions.loc[~is_true, ["ticker", "date", "action", "frequency"]]


def _outcomes(corrupter, changes, clean, dirty):
    # An announcement on a weekend or a holiday counts up to four days later.
    declared = changes[["cause", "permno", "date"]].merge(dirty.places.dropna(subset="declared"), on="permno")
    on_moved_days = declared[(declared.date - declared.declared).dt.days.between(0, 4)].groupby("cause").id.agg(set)
    wrong_by_cause = changes.groupby(["cause", "what"]).is_wrong.sum().to_dict()
    excluded, doubted = (dirty.ids(table) - clean.ids(table) for table in ("exclusions", "doubts"))
    found = []
    for number, each in enumerate(corrupter.corruptions):
        rows = {*each.rows, *each.rivals, *on_moved_days.get(number, ())}
        wrong = {what: wrong_by_cause.get((number, what), 0) for what in WRONG}
        moves = {what for what in WRONG if (number, what) in wrong_by_cause}
        is_right = not any(wrong.values())
        is_mended = not moves or (each.is_real and moves == {"wrong_days"} and is_right and not rows & excluded)
        holds = (is_mended, rows & excluded and is_right, rows & doubted, True)
        outcome = next(name for name, held in zip(OUTCOMES, holds, strict=True) if held)
        named = {"kind": each.kind, "variety": each.variety, "ticker": each.ticker}
        layout = corrupter.feed.firms.layout[each.permno]
        found.append(named | {"layout": layout, "rows": len(each.rows), "outcome": outcome} | wrong)
    return pd.DataFrame(found)


def _quarters(clean, dirty, moved, corruptions):
    """A cause's points are what the clean quarter would move by with that corruption's firm-days alone.

    `after_review` is the error that is left once every queued corruption has been corrected.
    """
    changes = pd.DataFrame({name: moved[name] - moved[f"{name}_clean"] for name in _DOLLARS})
    changes = changes.groupby([moved.date.dt.to_period("Q"), moved.cause]).sum()
    shifts = np.log1p(changes.div(clean.quarters, level="date"))
    points = (100 * (shifts.dividends - shifts.prior_dividends)).rename("points").reset_index()
    largest = points.sort_values("points", key=abs).drop_duplicates("date", keep="last").set_index("date")
    names = corruptions.kind + ", " + corruptions.variety + " (" + corruptions.ticker + ", " + corruptions.outcome + ")"
    largest["cause"] = largest.cause.map(names).fillna("a firm that was not corrupted")
    quarters = pd.DataFrame({"clean": clean.growth, "corrupted": dirty.growth})
    # A quarter that only one market has is as wrong as can be.
    quarters["error"] = (quarters.corrupted - quarters.clean).fillna(np.inf)
    is_queued = changes.index.isin(corruptions.index[corruptions.outcome == "queued"], level="cause")
    left = np.log1p(changes[~is_queued].groupby("date").sum().reindex(quarters.index, fill_value=0) / clean.quarters)
    return quarters.assign(after_review=100 * (left.dividends - left.prior_dividends)).join(largest)
