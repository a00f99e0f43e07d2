-- Each dividend's surprise against analysts' consensus, as in equation 20 of Pettenuzzo, Sabbatucci and Timmermann.
-- `screened_surprises` has the actuals that are left out, with the reason.
--
-- key: security_id, period_end
-- carries: date, security_id, ibes_ticker, period_end, period_months, announced_on, reported_on
-- actual DOUBLE The dividend, per share as of reported_on, as are the forecast and the price
-- carries: forecast, forecast_date, n_forecasts, price, price_date, market_cap
-- raw_surprise DOUBLE Actual less forecast, over the price
-- surprise DOUBLE The same, winsorized at the 1st and 99th percentiles of the whole sample
WITH kept AS (
    SELECT * EXCLUDE (file, row, looks_adjusted, reason), (actual - forecast) / price AS raw_surprise
    FROM screened_surprises
    WHERE reason IS NULL
),
bounds AS (
    SELECT quantile_cont(raw_surprise, 0.01) AS low, quantile_cont(raw_surprise, 0.99) AS high FROM kept
)
SELECT kept.*, least(greatest(raw_surprise, low), high) AS surprise FROM kept, bounds
