"""Typed settings, read from a home's cashflow.toml. Secrets never go there."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import tomlkit
from pydantic import Field, ValidationError
from tomlkit.exceptions import TOMLKitError

from cf_resources.errors import SettingsError
from cf_resources.settings.edgar import EdgarTables
from cf_resources.settings.industry import IndustryTables
from cf_resources.settings.low_frequency import LowFrequencyTables
from cf_resources.settings.mappings import FileMapping
from cf_resources.settings.momentum import MomentumTables
from cf_resources.settings.regressions import RegressionTables
from cf_resources.settings.returns import ReturnTables
from cf_resources.settings.section import Scope, Section
from cf_resources.settings.sources import SourcesTables
from cf_resources.storage.files import write_atomically
from cf_resources.storage.home import Home

_NEW_FILE = """\
# Settings of this cashflow home. docs/settings.md lists them all.
preset = "default"
"""


class ReadingSettings(Section):
    # For files whose dates do not show whether the day or the month comes first.
    date_order: Literal["auto", "month_first", "day_first"] = "auto"
    # For files whose numbers do not show their decimal mark.
    decimal: Literal["auto", "point", "comma"] = "auto"
    # Your column names, each mapped to a known one, for every file that needs it (docs/mappings.md).
    columns: dict[str, str] = {}
    # Columns, values, units and tickers of the files that match a pattern, each under `[[reading.files]]`.
    files: list[FileMapping] = []


class IndexSettings(Section):
    # Which source wins where they overlap. Those left out come last.
    precedence: list[str] = ["crsp_ciz", "crsp_legacy", "plain", "polygon", "nasdaq", "alpha_vantage"]
    # How far from the anniversary a match may lie; twice as far if its ex-date is within a third of this.
    match_window_days: int = Field(default=45, ge=1, le=90)
    # An unflagged payment of over this many times the usual one is a special.
    special_multiple: float = Field(default=3.0, gt=1)
    # A usual payment of at most this many dollars may rise to ten times this amount.
    token_dividend: float = Field(default=0.10, ge=0)


class ModelSettings(Section):
    # The scopes that the components model is fitted to, one at a time.
    scopes: list[Scope] = Field(default=["market"], min_length=1)
    # Also fit the model whose variance scales with the concentration of the day's dollars.
    concentration: bool = False
    # Chains of each daily model, run on threads.
    chains: int = Field(default=4, ge=2)
    # The cap for each chain. A fit that hits it says so.
    max_sweeps: int = Field(default=100_000, ge=200)
    # Sampling goes on until every parameter's R-hat is at most this,
    target_rhat: float = Field(default=1.01, gt=1)
    # and its bulk effective sample size at least this.
    target_ess: float = Field(default=400, gt=0)

    @property
    def stopping(self) -> dict[str, Any]:
        """The settings that say how long to sample, under the names that `Sampling` gives them."""
        return self.model_dump(include={"chains", "max_sweeps", "target_rhat", "target_ess"})


class NightlySettings(Section):
    # The schedule, in New York time. Restart the UI after changing it.
    cron: str = "30 22 * * *"  # New York time; EDGAR's daily index is built at about 22:00
    # Days of new data after which a night fits from scratch.
    full_refit_days: int = Field(default=7, ge=1)
    # Days without an announcement after which a source is stale.
    stale_after_days: int = Field(default=7, ge=1, le=60)
    # The same, for sources that arrive late by nature.
    stale_after_days_by_source: dict[str, int] = {"crsp_ciz": 450, "crsp_legacy": 36_500}
    # A run warns when today's files put a recorded day's headline over this many percentage points away.
    headline_drift_points: float = Field(default=0.2, gt=0)
    # The same for the outlook, which later share counts move more.
    outlook_drift_points: float = Field(default=0.5, gt=0)


class HistorySettings(Section):
    # How many of the latest runs Dagster's history keeps, at about 13 MB each. 0 keeps all (docs/home.md).
    runs: int = Field(default=10, ge=0)


class ClusterSettings(Section):
    # The address of a Dask scheduler, for backfills and bootstraps (docs/cluster.md).
    scheduler: str = ""


class CheckSettings(Section):
    # Blocking checks to accept, each as "table.check".
    warn_only: list[str] = []


class DemoSettings(Section):
    # Firms in the simulated market.
    firms: int = Field(default=1000, ge=20)
    # Its first year. Its last is 2024.
    first_year: int = Field(default=2005, ge=1930, le=2020)
    # Seeds the simulation.
    seed: int = Field(default=1, ge=0)


class Settings(
    SourcesTables, EdgarTables, IndustryTables, LowFrequencyTables, MomentumTables, RegressionTables, ReturnTables
):
    # The default sample rules and priors, or the papers'.
    preset: Literal["default", "paper"] = "default"
    # Seeds every sampler.
    seed: int = Field(default=1, ge=0)
    # Files and folders, as `--data` last gave them. A relative path starts at the home.
    data: list[str] = []
    reading: ReadingSettings = ReadingSettings()
    index: IndexSettings = IndexSettings()
    model: ModelSettings = ModelSettings()
    nightly: NightlySettings = NightlySettings()
    history: HistorySettings = HistorySettings()
    cluster: ClusterSettings = ClusterSettings()
    checks: CheckSettings = CheckSettings()
    demo: DemoSettings = DemoSettings()

    @property
    def has_real_sources(self) -> bool:
        """False when no data is given and no live source is `enabled`, which is when the demo market is used."""
        return bool(self.data) or any(getattr(table, "enabled", False) for _, table in self)

    def with_data(self, data: Sequence[str]) -> "Settings":
        """With these paths in place of its own, if there are any."""
        return self.model_copy(update={"data": list(data)}) if data else self


def load_settings(home: Home) -> Settings:
    return checked_settings(_document(home).unwrap(), str(home.settings_file), "Correct or remove the line")


def checked_settings(values: dict[str, Any], origin: str, remedy: str) -> Settings:
    """An error names the keys and never their values, in case one is a secret."""
    try:
        return Settings.model_validate(values)
    except ValidationError as error:
        problems = "; ".join(
            f"`{'.'.join(map(str, problem['loc']))}`: "
            + ("there is no such setting" if problem["type"] == "extra_forbidden" else problem["msg"])
            for problem in error.errors()
        )
        raise SettingsError(f"{origin}: {problems}. {remedy}.") from None


def has_own_settings(home: Home) -> bool:
    """Whether there is a settings file with anything but what a run of the demo leaves."""
    file = home.settings_file
    return file.exists() and file.read_bytes() != f"{_NEW_FILE}data = []\n".encode()


def data_paths(home: Home, settings: Settings) -> list[Path]:
    """The `data` setting as paths. A relative one starts at the home."""
    return [home.root / Path(entry).expanduser() for entry in settings.data]


def remember_data(home: Home, data: Sequence[str]) -> None:
    """Record the data paths, keeping the user's comments and other settings."""
    document = _document(home)
    if not home.settings_file.exists() or document.get("data") != list(data):
        document["data"] = list(data)
        write_atomically(home.settings_file, tomlkit.dumps(document))


def _document(home: Home) -> tomlkit.TOMLDocument:
    path = home.settings_file
    try:
        return tomlkit.parse(path.read_text(encoding="utf-8-sig") if path.exists() else _NEW_FILE)
    except (TOMLKitError, UnicodeDecodeError) as error:
        raise SettingsError(f"{path} is not valid TOML: {error}. Correct that line.") from None
