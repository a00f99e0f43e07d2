"""Fit the components model to any file with date, y and optionally n."""

import argparse
import sys
from pathlib import Path

from cf_models.errors import ModelError
from cf_resources.errors import InputError
from cf_resources.storage.home import Home

_PARTS = ("mean", "sv", "jumps")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="a row a period; an empty y is a missing one")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="for parameters.csv and components.csv")
    parser.add_argument("--without", type=_parts, default=[], metavar="PARTS", help="a comma list from mean, sv, jumps")
    parser.add_argument("--seed", type=int, metavar="N", help="default: the `seed` setting")


def execute(home: Home, options: argparse.Namespace) -> None:
    from cf_assets.cli.output import print_table
    from cf_assets.runtime.progress import sweep_progress
    from cf_models.components import Covariates, Model, Sampling, fit_components
    from cf_resources.series import read_series
    from cf_resources.settings import load_settings
    from cf_resources.storage.files import write_atomically

    settings = load_settings(home)
    series = read_series(options.file, settings.reading)
    model = Model(**{part: part not in options.without for part in _PARTS})
    covariates = Covariates(jump={"n": series.n} if "n" in series and model.jumps else {})
    seed = settings.seed if options.seed is None else options.seed
    sampling = Sampling(seed=seed, **settings.model.stopping)
    try:
        with sweep_progress("Sampling") as progress:
            fit = fit_components(series.y, covariates, model, sampling=sampling, progress=progress)
    except ModelError as error:
        raise InputError(f"{options.file}, column y: {error}") from None
    components = series[["date"]].join(fit.components)
    write_atomically(options.out / "parameters.csv", fit.parameters.to_csv(index=False))
    write_atomically(options.out / "components.csv", components.to_csv(index=False))
    print(fit.message, file=sys.stderr)
    print_table(list(fit.parameters.columns), fit.parameters.to_numpy().tolist())


def _parts(text: str) -> list[str]:
    parts = [part.strip() for part in text.split(",") if part.strip()]
    if unknown := [part for part in parts if part not in _PARTS]:
        raise argparse.ArgumentTypeError(f"{unknown[0]!r} is not a part. Choose from {', '.join(_PARTS)}.")
    return parts
