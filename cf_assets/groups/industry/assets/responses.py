"""The industry model's responses to the suspension rate: to a lasting one, and to the user's scenarios."""

import numpy as np
import pandas as pd

from cf_assets.groups.industry.inputs import INDUSTRY_SUSPENSIONS, SUSPENSIONS, Variant, panel_of
from cf_assets.groups.industry.tables import SUSPENSION_RESPONSES, SUSPENSION_SCENARIOS
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources.errors import Unavailable
from cf_resources.series import ANNOUNCED_INDEX

_FITS = {"aggregate": SUSPENSIONS, "industry": INDUSTRY_SUSPENSIONS}
_READ = ("parameter_draws", "components", "identification")


@table_asset(
    SUSPENSION_RESPONSES,
    SUSPENSION_SCENARIOS,
    group="industry",
    inputs=ANNOUNCED_INDEX,
    optional=[f"{prefix}_{table}" for prefix in _FITS for table in _READ],
)
def respond_to_suspensions(build: Build) -> Tables:
    parts = []
    for prefix, variant in _FITS.items():
        draws, components, flags = (
            rows[rows.model == variant.name] for rows in (build.read(f"{prefix}_{t}") for t in _READ)
        )
        if len(draws):
            parts.append(_responses(build, variant, draws, components, flags))
    if not parts:
        raise Unavailable("Responses need a fit of the `suspensions` or `industry_suspensions` model.")
    responses, scenarios = (pd.concat(frames) for frames in zip(*parts, strict=True))
    return {SUSPENSION_RESPONSES.name: responses, SUSPENSION_SCENARIOS.name: scenarios}


def _responses(
    build: Build, variant: Variant, draws: pd.DataFrame, components: pd.DataFrame, flags: pd.DataFrame
) -> list[pd.DataFrame]:
    from cf_models.industry import Parameters
    from cf_models.industry.responses import respond, respond_to_lasting_rates
    from cf_models.industry.spec import ON_THE_RATE

    scopes = [scope for scope in variant.scopes if scope in set(draws.scope)]
    panel = panel_of(variant.inputs(build.read("dividend_growth_daily"), build.read("calendar")), scopes)
    joint = Parameters.from_frame(draws.pivot(index="draw", columns=["scope", "parameter"], values="posterior"), scopes)
    first_mu = components.groupby("scope").mu.mean()[scopes].to_numpy()
    scenarios = [
        respond(joint, panel, first_mu, np.repeat([s.rate for s in spells], [s.days for s in spells]).tolist()).assign(
            scenario=name
        )
        for name, spells in build.settings.industry.scenarios.items()
    ]
    identified = flags[flags.parameter.isin(ON_THE_RATE)].groupby("scope").identified.all()
    frames = respond_to_lasting_rates(joint, panel, first_mu), pd.concat(scenarios or [pd.DataFrame({"scope": []})])
    return [frame.assign(model=variant.name, identified=frame.scope.map(identified)) for frame in frames]
