"""Settings for the momentum portfolios and their model."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, StringConstraints

from cf_resources.settings.section import Section


def _in_order(sample: str) -> str:
    if sample != "full" and sample[:4] > sample[5:]:
        raise ValueError("the first year is after the last")
    return sample


_Sample = Annotated[str, StringConstraints(pattern=r"^(full|\d{4}-\d{4})$"), AfterValidator(_in_order)]
_Quarter = Annotated[str, StringConstraints(pattern=r"^\d{4}Q[1-4]$")]


class MomentumSettings(Section):
    breakpoints: Literal["french", "own"] = Field(
        default="french", description="Kenneth French's NYSE breakpoints wherever a file gives them, or always our own."
    )
    drop_smallest: float = Field(
        default=0.0, ge=0, lt=1, description="Share of stocks left out each month for a low average market value."
    )
    adjust_for_repurchases: bool = Field(default=True, description="Count a fall in a stock's shares as a payout.")
    samples: list[_Sample] = Field(
        default=["1963-2013", "full"], min_length=1, description="The years to fit, as 1963-2013, or full."
    )
    portfolios: list[str] = Field(
        default=[
            "momentum/*",
            "size_momentum/small_*",
            "book_size_momentum/low_small_*",
            "book_size_momentum/high_small_*",
            "french_*",
        ],
        description="The portfolios to fit, as set/portfolio with * for any text. All are built either way.",
    )
    three_way_first_year: int = Field(default=1971, description="First year in which the 27 portfolios are fitted.")
    min_quarters: int = Field(default=32, ge=12, description="Quarters of dividend growth that a fit needs.")
    ignored_consumption: list[_Quarter] = Field(
        default=["2020Q1", "2020Q2", "2020Q3"], description="Quarters whose consumption growth counts as missing."
    )
    time_preference: float = Field(default=0.024, gt=0, lt=1, description="The paper's beta, as a rate a year.")
    risk_aversion: float = Field(default=10.0, gt=0, le=1000, description="The paper's gamma.")
    leverage_prior_sd: float = Field(default=10.0, gt=0, le=1000, description="Prior standard deviation of phi.")
    draws: int = Field(default=400, ge=50, le=10_000, description="Draws a chain in each of up to four rounds.")
    sweeps: int = Field(default=3, ge=1, description="Sweeps of the dividend parameters on each draw of X.")


class MomentumTables(Section):
    """Each field is a top-level table of cashflow.toml."""

    momentum: MomentumSettings = MomentumSettings()
