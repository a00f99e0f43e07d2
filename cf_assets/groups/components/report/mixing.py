"""Tables B.1 and B.2 of Pettenuzzo, Sabbatucci and Timmermann (2018), on this home's chains."""

import json
from collections.abc import Iterator

import pandas as pd

from cf_assets.report.blocks import Section, Table, Text
from cf_assets.report.built import have_rows
from cf_assets.report.published import published
from cf_models.inefficiency import inefficiency
from cf_resources.storage.database import Connection

ORDER = 52
VIEW = "pst"
IS_NUMBERED = False

_BANDWIDTHS = (0.04, 0.08, 0.15)
# Each model's title, and the asset whose settings it was fitted with.
_MODELS = {
    "baseline": ("Table B.1. Inefficiency factors of the dividend model", "parameters"),
    "returns": ("Table B.2. Inefficiency factors of the return model", "returns_parameters"),
}
_SQUARED = {"baseline": ("sigma_mu", "sigma_h", "sigma_xi")}  # as in the paper


def build(warehouse: Connection) -> Section | None:
    if not have_rows(warehouse, "parameters", "parameter_draws", "sampler_runs"):
        return None
    tables = [table for model in _MODELS for table in _table(warehouse, model)]
    about = Text(
        "An inefficiency factor is the number of draws that are worth one independent draw. The percentages are "
        "Newey-West bandwidths, as shares of the retained draws. Thinning lowers these factors, so compare them with "
        "the paper's only in the light of how many sweeps each retained draw stands for. The unthinned factor is "
        "all sweeps over their bulk effective sample size."
    )
    return Section("How well the samplers mix", [about, *tables]) if tables else None


def _table(warehouse: Connection, model: str) -> Iterator[Table]:
    def rows_of(table: str, order: str) -> pd.DataFrame:
        return warehouse.execute(f"FROM {table} WHERE scope = 'market' AND model = ? ORDER BY {order}", [model]).df()

    title, asset = _MODELS[model]
    draws, runs = rows_of("parameter_draws", "draw"), rows_of("sampler_runs", "entry").query("kind == 'full'")
    built_with = warehouse.execute("SELECT settings FROM lineage WHERE asset = ?", [asset]).fetchall()
    if draws.empty or runs.empty or not built_with:
        return
    ((settings,),) = built_with
    # A night's continued chains leave the draws and the diagnostics as the last full fit had them.
    sweeps = json.loads(settings)["model"]["chains"] * runs.sweeps.iloc[-1]
    ess, lines = rows_of("parameters", "parameter").set_index("parameter").ess, []
    chains = dict(list(draws.groupby("parameter").posterior))
    for name, paper in published("components", "inefficiency", model).items():
        if name not in chains:  # the model was fitted without that part
            continue
        squared = name in _SQUARED.get(model, ())
        values = chains[name].to_numpy() ** (2 if squared else 1)
        per_sweep = sweeps / ess[name] if ess[name] else None
        lines.append([name + "²" * squared, per_sweep, *(inefficiency(values, share) for share in _BANDWIDTHS), *paper])
    headings = ["Unthinned", *(f"{whose}, {share:.0%}" for whose in ("Ours", "Paper") for share in _BANDWIDTHS)]
    retained = draws.draw.nunique()
    note = (
        f"Ours are from {retained:,} draws, one in {sweeps / retained:.1f} sweeps, with the chains end to end. "
        f"The paper's are from {published('components', 'inefficiency', 'sample')}."
    )
    frame = pd.DataFrame(lines, columns=["Parameter", *headings])
    yield Table(
        title,
        frame,
        note + " Tables 1 and 5 say what each means.",
        dict.fromkeys(headings, "{:.2f}"),
        code=["Parameter"],
    )
