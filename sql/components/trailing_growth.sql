-- Plain growth, with no model: the dollars announced in the last twelve months, over the same firms' a year before.
-- Suspensions and resumptions count, as in the headline.
--
-- layer: realtime
-- key: date, scope
-- needs: declaration_span
-- date DATE Trading day, from a year after the scope's index starts
-- carries: scope
-- growth DOUBLE Log of dividends over prior_dividends; null if either is zero
-- dividends DOUBLE Dollars of the with_resumptions index in the twelve months to the day
-- prior_dividends DOUBLE The same firms' dollars a year earlier
WITH days AS (
    SELECT date, scope, dividends::DECIMAL(38, 9) AS dividends, prior_dividends::DECIMAL(38, 9) AS prior_dividends
    FROM dividend_growth_daily
    WHERE variant = 'with_resumptions'
),
totals AS (
    SELECT date, scope, sum(dividends) OVER so_far AS dividends, sum(prior_dividends) OVER so_far AS prior_dividends
    FROM days
    WINDOW so_far AS (PARTITION BY scope ORDER BY date)
),
grid AS (
    SELECT date, scope, (date - INTERVAL 1 YEAR)::DATE AS year_before
    FROM calendar, (SELECT scope, min(date) AS first_day FROM days GROUP BY ALL)
    WHERE is_trading_day AND year_before >= first_day AND date <= (SELECT max(date) FROM days)
),
years AS (
    SELECT
        grid.date, grid.scope,
        (now.dividends - earlier.dividends)::DOUBLE AS dividends,
        (now.prior_dividends - earlier.prior_dividends)::DOUBLE AS prior_dividends
    FROM grid
    ASOF JOIN totals AS now ON now.scope = grid.scope AND grid.date >= now.date
    ASOF JOIN totals AS earlier ON earlier.scope = grid.scope AND year_before >= earlier.date
)
SELECT *, ln(nullif(dividends, 0) / nullif(prior_dividends, 0)) AS growth FROM years
