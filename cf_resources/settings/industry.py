"""Settings for the industry model."""

from typing import Annotated, Literal

from pydantic import Field

from cf_resources.settings.section import Section

IndustryModel = Literal["industry", "industry_suspensions", "no_suspensions", "suspensions"]


class Spell(Section):
    rate: float = Field(ge=0, le=1, description="The share of each day's announcers that have suspended.")
    days: int = Field(ge=1, le=1260, description="Trading days for which it lasts.")


class IndustrySettings(Section):
    models: list[IndustryModel] = Field(
        default=["industry", "industry_suspensions", "no_suspensions", "suspensions"],
        description="Which smoothed fits of the industry model to run: to the industries or the market, without "
        "or with suspenders. The first two are the slow ones.",
    )
    max_sweeps: int = Field(
        default=2000, ge=20, description="The cap for each chain of the industry model. A fit that hits it says so."
    )
    scenarios: dict[str, Annotated[list[Spell], Field(min_length=1, max_length=12)]] = Field(
        default={"one_bad_quarter": [Spell(rate=0.2, days=63), Spell(rate=0, days=189)]},
        description="Paths of the suspension rate, by name, each a list of spells. `suspension_scenarios` has the "
        "responses.",
    )


class IndustryTables(Section):
    """Each field is a top-level table of cashflow.toml."""

    industry: IndustrySettings = IndustrySettings()
