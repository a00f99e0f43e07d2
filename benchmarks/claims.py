"""Our figures in the table of the papers' claims (docs/papers.md), from a built home."""

import argparse
from pathlib import Path

import duckdb
import pandas as pd
import statsmodels.api as sm

from cf_resources.storage.database import Connection, open_warehouse
from cf_resources.storage.home import Home

_POSTERIOR = "SELECT model, scope, parameter, mean, p05, p95 FROM parameters WHERE"
_SLOPES = "SELECT panel, specification, timing, term, estimate, t_stat, n_obs, doubt FROM regressions WHERE table_id ="
QUERIES = {
    "PST Table 1": f"{_POSTERIOR} model = 'baseline' AND parameter IN ('phi_mu', 'phi_h', 'lambda_2')",
    "PST Table 2": f"""{_SLOPES} 'pst_2' AND regexp_matches(term, '^(mu|g_)')
        AND (panel IN ('B', 'D', 'D lagged') OR panel = 'C' AND specification LIKE '%both')""",
    "PST Table 3": f"{_SLOPES} 'pst_3' AND panel = 'B' AND specification IN ('gdp', 'consumption') AND term = 'mu'",
    "PST Table 5": f"{_POSTERIOR} model = 'returns' AND regexp_matches(parameter, '^(beta_[12]|gamma|lambda_[23])')",
    "PST's hypotheses": "FROM return_hypotheses WHERE model = 'returns' AND claim = 'all'",
    "PST Table 6": f"{_SLOPES} 'pst_6' AND panel = 'A' AND specification = 'as_in_table' AND term = 'mu_change'",
    "PST Table 7": f"{_SLOPES} 'pst_7' AND term = 'mu'",
    "COVID Tables 1 and B.1": f"""{_POSTERIOR} model IN ('suspensions', 'industry_suspensions')
        AND parameter IN ('beta_mu', 'beta_h1', 'lambda_3')""",
    "COVID's suspenders": "SELECT status, count(*) FROM suspensions WHERE in_index AND year(date) = 2020 GROUP BY ALL",
    "COVID Table 2": """SELECT specification, timing, term, block_p_value FROM regressions
        WHERE table_id = 'covid_2' AND specification IN ('(4)', '(5)') AND term IN ('svol_sus', 'svol_no_sus')""",
    "Campbell": """FROM variance_decomposition
        WHERE source = 'french' AND sample IN ('1927-1988', '1927-1951', '1952-1988')
        AND (specification = 'real_var1' OR specification = 'excess_var1' AND statistic = 'rate_share')""",
    "GMR's bootstrap": "FROM long_memory_bootstrap",
    "GMR's identification": """FROM present_value_parameters
        WHERE source = 'french' AND parameter = 'identified_covariances'""",
    "MOM": """SELECT portfolio_set, model, min(data), max(data), count(*) AS portfolios,
            count(*) FILTER (data BETWEEN p05 AND p95) AS inside_the_band
        FROM momentum_moments WHERE sample = '1963-2013' AND moment = 'ac1' GROUP BY ALL""",
}
_VOLATILITY = """
    SELECT date, mu, coalesce(jump_size, 0) AS jump, ln(volatility) AS log_volatility, vix, sqrt(variance) AS rv
    FROM components
    LEFT JOIN (SELECT date, value AS vix FROM series WHERE name = 'vix') USING (date)
    LEFT JOIN (SELECT date, value AS variance FROM series WHERE name = 'realized_variance') USING (date)
    WHERE scope = 'market' AND model = 'baseline' ORDER BY date"""
_YEAR = 252


def volatility_slopes(warehouse: Connection) -> pd.DataFrame:
    """Table 7's panel A again, with errors that allow for how slowly both sides move."""
    days, rows = warehouse.sql(_VOLATILITY).df(), {}
    for name, y in {"vix": days.vix, "rv": days.rv, "vix on rv's days": days.vix.where(days.rv.notna())}.items():
        if len(y := y.dropna()) > _YEAR:
            model = sm.OLS(
                (y - y.mean()) / y.std(), sm.add_constant(days.loc[y.index, ["mu", "jump", "log_volatility"]])
            )
            fits = {lags: model.fit(cov_type="HAC", cov_kwds={"maxlags": lags}) for lags in (3, _YEAR)}
            t_stats = {f"t, {lags} lags": fit.tvalues.mu for lags, fit in fits.items()}
            rows[name] = {"slope": fits[3].params.mu, **t_stats, "last_date": days.date[y.index[-1]]}
    return pd.DataFrame.from_dict(rows, orient="index")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("home", type=Path)
    with open_warehouse(Home(parser.parse_args().home)) as warehouse:
        for title, query in QUERIES.items():
            try:
                shown = warehouse.sql(f"{query} ORDER BY ALL").df().to_string(index=False, float_format="{:.4f}".format)
            except duckdb.CatalogException as error:
                shown = str(error).splitlines()[0]
            print(f"\n{title}\n{shown}")
        print(f"\nPST Table 7 A, with a year of lags\n{volatility_slopes(warehouse).to_string()}")


if __name__ == "__main__":
    main()
