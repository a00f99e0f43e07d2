-- Every IBES actual beside the last consensus before it and the price a week earlier, all per share as of
-- reported_on, with the reason if it gives no surprise.
--
-- layer: staging
-- key: file, row
-- carries: file, row, ibes_ticker, security_id, period_end, period_months, reported_on, announced_on
-- date DATE The trading day on which the announcement counts
-- carries: actual
-- forecast DOUBLE Median forecast in the last snapshot strictly before announced_on
-- forecast_date DATE Day of that snapshot
-- carries: n_forecasts
-- price DOUBLE The last price at least 7 days before announced_on, and at most 45
-- price_date DATE Day of that price
-- market_cap DOUBLE That price times the shares then outstanding, in dollars
-- looks_adjusted BOOLEAN Whether the actual or the forecast seems restated for a later split; null where none can tell
-- reason VARCHAR Why it gives no surprise; null when it gives one
WITH consensus AS (
    FROM raw_dividend_forecasts
    WHERE median_forecast IS NOT NULL AND currency = 'USD'
    QUALIFY row_number() OVER (PARTITION BY ibes_ticker, period_end, period_months, date ORDER BY file DESC, row) = 1
),
paired AS MATERIALIZED (
    SELECT actuals.*, consensus.date AS forecast_date, median_forecast, n_forecasts, prices.date AS price_date, base_price
    FROM reported_actuals AS actuals
    ASOF LEFT JOIN consensus
        ON consensus.ibes_ticker = actuals.ibes_ticker AND consensus.period_end = actuals.period_end
        AND consensus.period_months = actuals.period_months AND announced_on > consensus.date
    ASOF LEFT JOIN traded_prices AS prices ON prices.security_id = actuals.security_id AND announced_on - 7 >= prices.date
),
-- Each unadjusted figure is per share as of its own date, so a split in between would read as a surprise.
rebased AS (
    SELECT
        paired.*,
        base_price / split_factor AS price,
        median_forecast * coalesce(at_forecast.factor, 1) / split_factor AS forecast,
        base_price * base_shares AS market_cap,
        last_factor / split_factor AS later_splits
    FROM paired
    ASOF LEFT JOIN splits AS at_forecast
        ON at_forecast.security_id = paired.security_id AND forecast_date >= at_forecast.date
    ASOF LEFT JOIN (FROM share_counts WHERE used_from IS NOT NULL) AS counts
        ON counts.security_id = paired.security_id AND price_date >= used_from
    LEFT JOIN (SELECT security_id, arg_max(factor, date) AS last_factor FROM splits GROUP BY ALL) AS latest
        ON latest.security_id = paired.security_id
),
judged AS (
    SELECT
        rebased.*, trading_day,
        coalesce(reason, CASE
            WHEN forecast IS NULL OR announced_on - forecast_date > 100 THEN 'no_recent_forecast'
            WHEN coalesce(n_forecasts, 0) < 2 THEN 'fewer_than_two_forecasts'
            WHEN price IS NULL OR announced_on - price_date > 45 THEN 'no_recent_price'
            WHEN market_cap IS NULL THEN 'no_share_count'
            WHEN trading_day IS NULL THEN 'outside_the_sample'
        END) AS fault
    FROM rebased
    LEFT JOIN calendar ON calendar.date = announced_on
)
SELECT
    file, row, ibes_ticker, security_id, period_end, period_months, reported_on, announced_on,
    trading_day AS date,
    actual, forecast, forecast_date, n_forecasts, price, price_date, market_cap,
    if(
        abs(ln(later_splits)) > 0.4 AND least(actual, forecast, declared_per_period) > 0,
        list_bool_or([ln(declared_per_period / amount) / ln(later_splits) > 0.5 FOR amount IN [actual, forecast]]),
        NULL
    ) AS looks_adjusted,
    -- The year's figure holds the last quarter's news again.
    coalesce(fault, CASE
        WHEN period_months > min(period_months) OVER (PARTITION BY security_id, period_end, fault)
            THEN 'shorter_period_used'
    END) AS reason
FROM judged
