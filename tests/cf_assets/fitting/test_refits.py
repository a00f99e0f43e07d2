"""What a stored fit is keyed on. The series is simulated, and the samplers run for a few sweeps."""

from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from cf_assets.fitting.component_fits import FIT_TABLES, DailyFit, fit_daily
from cf_assets.fitting.refits import refit
from cf_assets.runtime.progress import quiet_caps
from cf_models.components import Covariates, Model, Normal, Priors, Sampling
from cf_resources.settings import Settings
from cf_resources.tables.schema import to_frame

NOISE = np.random.default_rng(0).normal(size=(2, 200))
Y = pd.Series(0.05 + 0.1 * NOISE[0], pd.bdate_range("2020-01-01", periods=200))
FIT = DailyFit("market", "baseline", Y, Covariates(jump={"n": NOISE[1]}), Model(), Priors())
NEW_MODEL = "the model or its priors changed"


class Asset:
    """Holds its tables from one run to the next, as the store does."""

    settings = Settings(model={"max_sweeps": 200, "chains": 2})

    def __init__(self):
        self.tables = {}

    def run(self, job, fill=fit_daily, code_version="a", rebuild=False, nightly=True):
        """The kind of the fit and its reason, or None if it was kept."""
        self.code_version, self.workspace = code_version, SimpleNamespace(rebuild=rebuild, nightly=nightly)
        with quiet_caps():
            self.tables = dict(fill(self, [job]))
        runs = self.tables.pop("sampler_runs")
        return (runs.kind.item(), runs.reason.item()) if len(runs) else None

    def previous(self, spec):
        return self.tables.get(spec.name, to_frame(spec.arrow_schema.empty_table()))

    def stamp(self):
        return {}

    def note(self, message):
        pass


@pytest.fixture
def asset():
    asset = Asset()
    assert asset.run(FIT) == ("full", "first fit")
    return asset


@pytest.mark.parametrize(
    "change",
    [
        {"model": Model(sv=False)},
        {"priors": Priors(phi_h=Normal(np.nextafter(0.5, 1), 1.0))},
        {"covariates": Covariates(scale={"n": NOISE[1]})},
        {"covariates": Covariates()},
    ],
    ids=["model", "last digit of a prior", "a covariate's equation", "fewer covariates"],
)
def test_another_model_is_fitted_afresh_once(asset, change):
    assert asset.run(FIT) is None
    assert asset.run(replace(FIT, **change)) == ("full", NEW_MODEL)
    assert asset.run(replace(FIT, **change)) is None


def test_the_assets_code_version_is_in_the_key(asset):
    assert asset.run(FIT, code_version="b") == ("full", "the model's code or libraries changed")
    assert asset.run(FIT, code_version="b") is None


@pytest.mark.parametrize("nightly", [True, False])
def test_a_rebuild_fits_afresh_and_finds_the_same(asset, nightly):
    before = asset.tables["parameters"]

    assert asset.run(FIT, rebuild=True, nightly=nightly) == ("full", "a rebuild was asked for")
    pd.testing.assert_frame_equal(asset.tables["parameters"], before)
    assert asset.run(FIT, nightly=nightly) is None


class PlainJob:
    """Has only what the released `Job` asked for."""

    scope, name, inputs, night_sweeps = FIT.scope, FIT.name, FIT.inputs, 8
    stored_rows, run = staticmethod(FIT.stored_rows), staticmethod(FIT.run)


@dataclass
class JobWithPriors(PlainJob):
    priors: np.ndarray


def as_released(*code):
    return lambda build, jobs: refit(build, jobs, FIT_TABLES, Sampling(chains=2, min_sweeps=8, max_sweeps=8), code)


def test_a_job_written_for_a_release_is_kept_until_the_code_that_it_names_changes():
    asset = Asset()

    assert asset.run(PlainJob(), as_released("cf_models.errors")) == ("full", "first fit")
    assert asset.run(PlainJob(), as_released("cf_models.errors")) is None
    assert asset.run(PlainJob(), as_released("cf_models.samples")) == ("full", "the model's code or libraries changed")


def test_priors_in_an_array_count_in_full():
    asset, priors = Asset(), np.ones(5000)
    asset.run(JobWithPriors(priors), as_released())
    priors[2500] += 1e-15

    assert asset.run(JobWithPriors(priors), as_released()) == ("full", NEW_MODEL)
    assert asset.run(JobWithPriors(priors.copy()), as_released()) is None
