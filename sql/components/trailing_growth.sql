-- Plain growth, with no model: the dollars announced in the last twelve months, over the same firms' a year before.
-- Suspensions and resumptions count, as in the headline.
--
-- layer: realtime
-- key: date, scope
-- needs: declaration_span
-- date DATE Trading day on which the scope's index has run for a year
-- carries: scope
-- growth DOUBLE Log of dividends over prior_dividends; null if either is zero
-- dividends DOUBLE Dollars of the with_resumptions index in the twelve months to the day
-- prior_dividends DOUBLE The same firms' dollars a year earlier
WITH days AS (
    SELECT
        date, scope,
        sum(dividends::DECIMAL(38, 9)) OVER so_far AS dividends,
        sum(prior_dividends::DECIMAL(38, 9)) OVER so_far AS prior_dividends,
        -- A stray early declaration is no start: the index starts again after a gap longer than an annual payer's.
        coalesce(date - lag(date) OVER so_far > 400, true) AS is_start
    FROM dividend_growth_daily
    WHERE variant = 'with_resumptions'
    WINDOW so_far AS (PARTITION BY scope ORDER BY date)
),
totals AS MATERIALIZED (
    SELECT *, max(date) FILTER (is_start) OVER (PARTITION BY scope ORDER BY date) AS started_on FROM days
),
grid AS (
    SELECT date, scope, (date - INTERVAL 1 YEAR)::DATE AS year_before
    FROM calendar, (SELECT scope, min(date) AS first_day FROM totals GROUP BY ALL)
    WHERE is_trading_day AND date BETWEEN first_day AND (SELECT max(date) FROM totals)
),
years AS (
    SELECT
        grid.date, grid.scope,
        (now.dividends - earlier.dividends)::DOUBLE AS dividends,
        (now.prior_dividends - earlier.prior_dividends)::DOUBLE AS prior_dividends
    FROM grid
    ASOF JOIN totals AS now ON now.scope = grid.scope AND grid.date >= now.date
    ASOF JOIN totals AS earlier ON earlier.scope = grid.scope AND year_before >= earlier.date
    WHERE now.started_on <= year_before AND year_before < now.date
)
SELECT *, ln(nullif(dividends, 0) / nullif(prior_dividends, 0)) AS growth FROM years
