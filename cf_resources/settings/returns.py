"""Settings for the return model."""

from datetime import date
from typing import Literal

from pydantic import Field

from cf_resources.settings.section import Section


class ReturnSettings(Section):
    source: Literal["longest", "crsp", "french"] = Field(
        default="longest", description="Whose daily market return to use; longest covers the most days of the index."
    )
    start: date | None = Field(default=None, description="First day of returns to fit.")
    end: date | None = Field(default=None, description="Last day of returns to fit.")
    negligible_effect: float = Field(
        default=0.0002,
        gt=0,
        lt=0.01,
        description="In hypothesis 1, a slope is zero if a standard deviation of its regressor moves returns by less.",
    )
    first_stage_draws: int = Field(
        default=400, ge=8, le=2000, description="Draws of the dividend components that returns_drawn pools."
    )
    sweeps_per_draw: int = Field(
        default=50, ge=10, description="Sweeps that returns_drawn discards on each draw, and then keeps."
    )


class ReturnTables(Section):
    """Each field is a top-level table of cashflow.toml."""

    returns: ReturnSettings = ReturnSettings()
