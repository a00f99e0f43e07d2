"""Vendors' mistakes and odd payments, planted at random in a clean simulated feed, whose index is therefore the truth.

Each subject has a module, whose `KINDS` gives the varieties of each kind. Every variety is planted twice, and a kind
with few varieties more often, so that all kinds weigh about the same in the score.

A corruption costs every row that it changes, adds or removes: restating a firm's history costs each restated row, and
mistyping a security costs its listing and all its dividends.

Only firms in the index's sample are corrupted. A firm may have several corruptions, but over a year apart, so that
each wrong day has one cause.
"""

from collections import defaultdict
from itertools import cycle, islice

import numpy as np

from tests.corruptions import amounts, basis, copies, dates, labels, names, periods, shared_tickers
from tests.corruptions.site import Among, Corruption, Site, Unsuitable
from tests.ticker_feed import Feed

EACH_VARIETY, EACH_KIND = 2, 8
# Those that need a firm of a rare sort choose first.
_SUBJECTS = (basis, shared_tickers, periods, names, copies, labels, amounts, dates)
KINDS = {kind: varieties for subject in _SUBJECTS for kind, varieties in subject.KINDS.items()}
# Copies, units, restated history, renames and impossible dates: the index must stand these with no review.
BASIC_KINDS = (
    "restated amounts", "restated counts", "count unit", "firm's count unit", "old count", "reused ticker",
    "class spelling", "rename", "new CIK", "dividend copy", "stale amount", "split copy", "spurious split",
    "correction file", "labelled regular", "typed CS", "wrong unit", "impossible date",
)  # fmt: skip
# Most varieties are about tickers, or about splits that are not stock dividends.
_MOST_FIRMS = "layout != 'crsp' and stock_dividends == 0"


class Corrupter:
    """Corrupts a clean market's feed as it is made. `corruptions` is the record of that."""

    def __init__(self, market, seed, kinds):
        self.feed, self.rng = Feed(market), np.random.default_rng([seed, *b"corruptions"])
        self.corruptions, self.claims = [], defaultdict(list)
        for kind in kinds:
            varieties = KINDS[kind]
            plants = {name: self._planter(kind, name, plant) for name, plant in varieties.items()}
            for variety in islice(cycle(varieties), max(EACH_KIND, EACH_VARIETY * len(varieties))):
                next(plants[variety], None)

    @property
    def share_of_rows(self):
        return sum(len(each.rows) for each in self.corruptions) / self.feed.size

    def _planter(self, kind, variety, plant):
        """Plants the variety once for each step, for as long as a firm is left that can have it."""
        among = plant if isinstance(plant, Among) else Among(_MOST_FIRMS, plant)
        firms = self.feed.firms.query(among.firms)
        firms = firms[firms.security_type.isin(among.types) & (firms.exchange != "other")]
        for permno in self.rng.permutation(firms.permno):
            corruption = Corruption(kind, variety, permno, firms.ticker[permno])
            try:
                among.plant(Site(self, corruption))
            except Unsuitable:
                continue
            for claimed, span in corruption.spans.items():
                self.claims[claimed].append(span)
            self.corruptions.append(corruption)
            yield
