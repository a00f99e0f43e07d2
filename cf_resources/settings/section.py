"""What every table of cashflow.toml shares."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

Scope = Literal["market", "consumer", "manufacturing", "hitech", "health", "other"]


class Section(BaseModel):
    """A table of cashflow.toml. A misspelt key is an error, never a silent default."""

    model_config = ConfigDict(extra="forbid", frozen=True)
