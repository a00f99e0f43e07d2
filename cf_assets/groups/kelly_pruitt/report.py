"""Kelly and Pruitt's (2013) three-pass filter, on this home's data."""

from cf_assets.report import charts, words
from cf_assets.report.blocks import Chart, Section, Table, Text
from cf_assets.report.built import have_rows
from cf_assets.report.estimates import forecast_panels, leading_source, rows_of, source_note, unfitted
from cf_resources.storage.database import Connection

ORDER = 74
VIEW = "pst"

_HEADINGS = {
    "target": "Target",
    "portfolios": "Portfolios",
    "sample": "Sample",
    "r2_in_sample": "R² in sample",
    "n_obs": "Months",
    "r2_out_of_sample": "R² out of sample",
    "n_out_of_sample": "Forecasts",
}
_TIMINGS = {"in_sample": "In sample", "out_of_sample": "Out of sample"}


def build(warehouse: Connection) -> Section | None:
    if not have_rows(warehouse, "kelly_pruitt_fits"):
        return None
    source = leading_source(warehouse, "kelly_pruitt_fits", "kelly_pruitt")
    introduction = Text(
        "Kelly and Pruitt (2013) draw one factor from portfolios' book-to-market ratios, chosen to forecast the next "
        f"twelve months' dividend growth or return. {source_note(source)}"
    )
    fits = rows_of(warehouse, "kelly_pruitt_fits", source)[list(_HEADINGS)].sort_values(list(_HEADINGS))
    fits = fits.assign(target=fits.target.map(words.term), portfolios=fits.portfolios.map(words.plain))
    note = "Out of sample, all three passes use only past data. Below zero, the historical mean forecast better."
    formats = dict.fromkeys(("R² in sample", "R² out of sample"), "{:.1%}")
    blocks: list[Text | Table | Chart] = [introduction, Table("Fit", fits.rename(columns=_HEADINGS), note, formats)]
    forecasts = rows_of(warehouse, "kelly_pruitt_forecasts", source)
    if len(forecasts):
        figure = charts.figure(*forecast_panels(forecasts.assign(series=forecasts.timing), _TIMINGS), percent=[0, 1])
        portfolios = words.plain(forecasts.portfolios.iloc[0])
        note = f"From {portfolios}. Each month shows the forecast for the next twelve, and what came."
        blocks.append(Chart("Three-pass forecasts", figure, note))
    return Section("Three-pass filter", [*blocks, *unfitted(warehouse, "kelly_pruitt")])
