"""From a declaration and warehouse tables to rows of `regressions`."""

import tomllib

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pydantic import ValidationError

from cf_assets.fitting.model_tables import COMPONENTS
from cf_assets.report.published import published
from cf_resources.errors import SettingsError
from cf_resources.regressions.declarations import built_in_variables, paper_tables, require_columns
from cf_resources.regressions.estimator import estimate_table
from cf_resources.settings.regressions import Declaration, RegressionSettings
from tests.regression_cases import QUARTERS, components, economy, estimated, reader_of

GDP = 'frequency = "quarterly"\nspecifications = [{ y = "gdp_growth[t+1]", x = ["mu"] }]\n'


def slope(rows, timing):
    return rows.set_index(["timing", "term"]).loc[timing, "mu"]


def expected_fit(frames, table):
    """The same regression by a plain join on dates."""
    gdp = frames["series"].set_index("date").value
    ahead = np.log(gdp.shift(-1, pd.offsets.QuarterEnd()) / gdp).rename("y")
    data = frames[table].set_index("date").join(ahead).dropna()
    return sm.OLS(data.y, sm.add_constant(data.mu)).fit(cov_type="HAC", cov_kwds={"maxlags": 3})


def test_each_timing_reads_its_own_components():
    frames = economy()
    rows, about = estimated(GDP, **frames)

    for timing, table in (("smoothed", "components"), ("realtime", "components_realtime")):
        fit, found = expected_fit(frames, table), slope(rows, timing)
        assert (found.estimate, found.std_error, found.r2) == pytest.approx((fit.params.mu, fit.bse.mu, fit.rsquared))
    assert list(rows.groupby("timing").n_obs.first()) == [99, 119]
    assert about.is_predictive.all()
    assert about.missing.isna().all()


@pytest.mark.parametrize(
    ("y", "steps", "is_predictive"),
    [
        ("gain[t+1]", ["change", "sum 2"], False),
        ("gain[t+2]", ["change", "sum 2"], True),
        ("gain[t+1]", ["change 4"], False),
    ],
)
def test_an_outcome_whose_window_reaches_back_to_the_regressor_is_no_forecast(y, steps, is_predictive):
    declared = f"""
        frequency = "quarterly"
        specifications = [{{ y = "{y}", x = ["mu"] }}]
        variables.gain = {{ table = "series", column = "value", steps = {steps} }}
    """

    assert set(estimated(declared, **economy())[1].is_predictive) == {is_predictive}


@pytest.mark.parametrize(
    ("frequency", "aggregate", "first_forecast"),
    [("monthly", "last", 12), ("quarterly", "last", 4), ("quarterly", "mean", 5), ("annual", "last", 1)],
)
def test_a_column_that_covers_twelve_months_is_forecast_only_from_before_them(frequency, aggregate, first_forecast):
    declared = f"""
        frequency = "{frequency}"
        specifications = [
            {{ y = "gain[t+{first_forecast - 1}]", x = ["mu"] }},
            {{ y = "gain[t+{first_forecast}]", x = ["mu"] }},
        ]
        variables.gain = {{ table = "series", column = "value", months_covered = 12, aggregate = "{aggregate}" }}
    """

    assert list(estimated(declared)[1].query("timing == 'smoothed'").is_predictive) == [False, True]


def test_next_months_yearly_growth_is_no_forecast():
    declared = """frequency = "monthly"\nspecifications = [{ y = "yearly_dividend_growth[t+1]", x = ["mu"] }]"""

    assert not estimated(declared)[1].is_predictive.any()


def test_the_twin_is_compared_with_smoothed_components_on_its_own_dates():
    frames = economy()
    late = expected_fit(frames | {"components": frames["components"][20:]}, "components")
    twin = slope(estimated(GDP, **frames)[0], "realtime")

    assert (twin.smoothed_estimate, twin.smoothed_t_stat) == pytest.approx((late.params.mu, late.tvalues.mu))


def test_lags_join_on_dates_whatever_the_rows_order_or_gaps():
    frames = economy()
    frames["series"] = frames["series"].drop([30, 31, 70]).sample(frac=1, random_state=0)
    found = slope(estimated(GDP, **frames)[0], "smoothed")

    assert found.n_obs == 119 - 3 - 2
    assert found.estimate == pytest.approx(expected_fit(frames, "components").params.mu)


def test_the_twin_follows_the_current_series_and_stops_at_as_of():
    frames = economy()
    old = frames["components_realtime"]
    frames["components_realtime"] = pd.concat([old, old.assign(model="baseline_v2", mu=-old.mu)])
    log = pd.DataFrame(
        {"scope": "market", "base_model": "baseline", "model": ["baseline", "baseline_v2"], "entry": [1, 2]}
    )
    rows, about = estimated(GDP, **frames, realtime_log=log, sample_rules=pd.DataFrame({"as_of": [QUARTERS[79]]}))

    assert slope(rows, "realtime").t_stat < -5
    assert about.last_date.iloc[1] == QUARTERS[79]


def test_a_daily_change_never_spans_a_renewal_of_the_parameters():
    days = pd.bdate_range("2020-01-06", "2020-01-10")
    record = components([1.0, 2, 50, 53, 57], days).assign(estimated_on=days[[0, 0, 1, 1, 1]])
    changes = reader_of(components_realtime=record).series(built_in_variables()["mu_change"], "daily", "realtime")

    assert list(changes[days]) == pytest.approx([np.nan, 1, np.nan, 3, 4], nan_ok=True)


def test_the_vix_on_its_own_lags_gives_the_covid_papers_coefficients(shared_data):
    """The one column of the papers that rests on public data alone."""
    given = pd.read_csv(shared_data / "public" / "VIX_History.csv", parse_dates=["DATE"])
    reader = reader_of(series=pd.DataFrame({"name": "vix", "date": given.DATE, "value": given.CLOSE}))
    rows, _ = estimate_table("covid_2", paper_tables()["covid_2"], reader, RegressionSettings())
    ours = rows.query("specification == '(1)' and timing == 'realtime' and term != 'constant'")
    printed = [published("regressions", "covid_2", "A", "(1)", term).split()[0].rstrip("*") for term in ours.term]

    assert list(ours.estimate) == pytest.approx(list(map(float, printed)), abs=0.001)
    assert len(printed) == 3


def test_one_market_source_serves_every_variable_and_is_named():
    months = pd.date_range("1989-01-31", "2019-12-31", freq="ME")
    level = np.exp(np.random.default_rng(0).normal(0.005, 0.01, len(months)).cumsum())
    market = pd.concat(
        pd.DataFrame({"source": source, "date": months, "dividends_12m": values})
        for source, values in {"shiller": level**3, "french": level, "crsp": np.nan}.items()
    )
    yearly = pd.Series(np.log(level), months).diff(12)
    mu = components(yearly[QUARTERS].to_numpy() + np.random.default_rng(1).normal(0, 1e-4, len(QUARTERS)))
    toml = 'frequency = "annual"\nspecifications = [{ y = "dividend_growth", x = ["mu"] }]'
    rows, about = estimated(toml, components=mu, market_monthly=market)

    assert slope(rows, "smoothed").estimate == pytest.approx(1, abs=0.01)
    assert set(about.market_source) == {"french"}


def test_a_missing_input_names_what_would_supply_it_and_gives_no_number():
    frames = economy()
    rows, about = estimate_table("pst_3", paper_tables()["pst_3"], reader_of(**frames), RegressionSettings())
    missing = about.dropna(subset="missing")

    assert set(rows.specification) == {"gdp", "gdp_with_lag"}
    assert set(missing.specification) == {"consumption", "consumption_with_lag"}
    assert set(missing.missing) == {"Consumption is missing: give FRED's PCND and PCESV."}


def test_a_short_sample_names_the_series_that_cuts_it_short():
    frames = economy()
    rows, about = estimated(GDP, **frames | {"components_realtime": frames["components"][-8:]})

    assert set(rows.timing) == {"smoothed"}
    assert "share 7 observations, and it needs 10. A longer history of μ" in about.missing.iloc[1]


@pytest.mark.parametrize("table_id", paper_tables())
def test_an_empty_warehouse_gives_reasons_and_no_estimates(table_id):
    rows, about = estimate_table(table_id, paper_tables()[table_id], reader_of(), RegressionSettings())

    assert rows.empty
    assert len(about) >= 2
    assert about.missing.notna().all()


def test_several_rows_a_date_are_refused_and_not_averaged():
    frames = economy()
    frames["components"] = pd.concat([frames["components"], components(0.1, model="no_jump")])
    loose = GDP + 'variables.mu = { table = "components", column = "mu", where = { scope = "market" } }'

    with pytest.raises(SettingsError, match=r"several rows a date\. They differ in model:"):
        estimated(loose, **frames)


@pytest.mark.parametrize(
    ("variable", "message"),
    [
        ('table = "component", column = "mu"', "nearest names are components"),
        ('table = "components", column = "mu; DROP TABLE components"', "has no column 'mu; DROP"),
        ('table = "components", column = "scope"', "holds no numbers"),
        ('table = "components", column = "mu", date_column = "scope"', "holds no dates"),
        ('table = "components", column = "mu", where = { scope = 1 }', "compares scope, a VARCHAR, with 1"),
    ],
)
def test_a_variable_that_no_warehouse_could_hold_is_named(variable, message):
    declaration = Declaration.model_validate(tomllib.loads(f"{GDP}variables.mu = {{ {variable} }}"))

    with pytest.raises(SettingsError, match=f"regressions.tables.mine.variables.mu.*{message}"):
        require_columns("mine", declaration, [COMPONENTS])


@pytest.mark.parametrize(
    ("table_id", "change", "message"),
    [
        ("../mine", {}, "cannot be a name"),
        ("pst_2", {}, "kept for the built-in tables"),
        ("mine", {"specifications": [{"y": "vix", "x": ["moo"]}]}, "'moo' is not among"),
        ("mine", {"specifications": [{"y": "vix", "x": ["mu(-1)"]}]}, "is not a term"),
        ("mine", {"specifications": [{"y": "vix", "x": ["vix[t]"]}]}, "stands twice"),
        ("mine", {"specifications": [{"name": "a", "y": "vix", "x": ["mu"]}] * 2}, "two specifications named"),
        ("mine", {"start": "2020-01-01", "end": "2019-01-01"}, "starts after it ends"),
        ("mine", {"variables": {"v": {"table": "t", "column": "c", "steps": ["exp"]}}}, "is not a step"),
    ],
)
def test_a_wrong_declaration_is_refused_when_the_settings_load(table_id, change, message):
    with pytest.raises(ValidationError, match=message):
        RegressionSettings.model_validate({"tables": {table_id: tomllib.loads(GDP) | change}})


def test_the_built_in_variables_name_real_columns():
    import cf_assets.definitions  # noqa: F401  (it fills SPECS)
    from cf_assets.runtime.tables import SPECS

    everything = Declaration.model_validate(tomllib.loads(GDP) | {"variables": built_in_variables()})
    for table_id, declaration in {"built_in": everything, **paper_tables()}.items():
        require_columns(table_id, declaration, SPECS.values())
    with pytest.raises(SettingsError):
        require_columns("built_in", everything, [COMPONENTS])
