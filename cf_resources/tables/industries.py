"""Kenneth French's five industries, by four-digit SIC code."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

INDUSTRIES = ("consumer", "manufacturing", "hitech", "health", "other")

SIC_RANGES = {
    "consumer": (
        (100, 999), (2000, 2399), (2500, 2519), (2590, 2599), (2700, 2749), (2770, 2799), (3100, 3199),
        (3630, 3659), (3710, 3711), (3714, 3714), (3716, 3716), (3750, 3751), (3792, 3792), (3900, 3999),
        (5000, 5999), (7200, 7299), (7600, 7699),
    ),
    "manufacturing": (
        (1200, 1399), (2520, 2589), (2600, 2699), (2750, 2769), (2800, 2829), (2840, 3099), (3200, 3569),
        (3580, 3621), (3623, 3629), (3700, 3709), (3712, 3713), (3715, 3715), (3717, 3749), (3752, 3791),
        (3793, 3799), (3860, 3899), (4900, 4949),
    ),
    "hitech": (
        (3570, 3579), (3622, 3622), (3660, 3692), (3694, 3699), (3810, 3839), (4800, 4899), (7370, 7379),
        (7391, 7391), (8730, 8734),
    ),
    "health": ((2830, 2839), (3693, 3693), (3840, 3859), (8000, 8099)),
}  # fmt: skip


def industry_codes() -> "pd.DataFrame":
    """A row for each SIC code that is not in `other`."""
    import pandas as pd  # `cashflow query` starts without it

    rows = [
        (sic, industry)
        for industry, ranges in SIC_RANGES.items()
        for first, last in ranges
        for sic in range(first, last + 1)
    ]
    return pd.DataFrame(sorted(rows), columns=["sic", "industry"])
