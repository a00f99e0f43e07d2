-- The indicated annual dividend rate on each trading day, with that day's raises and cuts.
--
-- key: date, scope
-- needs: share_count_span
-- date DATE Trading day; an action on a weekend or a holiday counts on the next one
-- scope VARCHAR market, or one of consumer, manufacturing, hitech, health and other
-- annual_dollars DOUBLE The payers' latest regular dividends at an annual rate. It also moves with share counts, entries and exits
-- n_payers INTEGER Securities with a regular dividend in force
-- n_raises INTEGER Raises on the day
-- n_cuts INTEGER Cuts on the day
-- n_starts INTEGER Initiations and resumptions on the day
-- n_stops INTEGER Suspensions on the day, less those withdrawn
-- increases DOUBLE Annual dollars added by raises, initiations and resumptions, less those of raises withdrawn
-- decreases DOUBLE Annual dollars taken away by cuts and suspensions, less those withdrawn
WITH states AS (
    SELECT
        *,
        coalesce(annual_dollars, 0)::DECIMAL(38, 2) AS rate,
        coalesce(change_dollars, 0)::DECIMAL(38, 2) AS change,
        (event NOT IN ('suspension', 'exit'))::INTEGER AS pays,
        lead(date) OVER (PARTITION BY security_id ORDER BY date) AS next_date
    FROM payer_states
    WHERE is_past
    QUALIFY in_sample
),
-- A state adds its rate on its own day and takes it away on the next state's, so a firm may change its industry.
flows AS (
    SELECT date, industry, event, change, rate, pays FROM states
    UNION ALL
    SELECT next_date, industry, NULL, 0, -rate, -pays FROM states WHERE next_date IS NOT NULL
    UNION ALL
    SELECT withdrawn_on, industry, 'no_' || action, -coalesce(change_dollars, 0)::DECIMAL(38, 2), 0, 0
    FROM withdrawn_actions
    WHERE action IN ('raise', 'cut') AND reason <> 'known_before'
),
days AS (
    SELECT
        trading_day AS date, coalesce(industry, 'market') AS scope, sum(rate) AS rate, sum(pays) AS pays,
        count(*) FILTER (event = 'raise') AS n_raises,
        count(*) FILTER (event = 'cut') AS n_cuts,
        count(*) FILTER (event IN ('initiation', 'resumption')) AS n_starts,
        count(*) FILTER (event = 'suspension') - count(*) FILTER (event = 'withdrawal') AS n_stops,
        sum(change) FILTER (event IN ('raise', 'initiation', 'resumption', 'no_raise')) AS increases,
        -sum(change) FILTER (event IN ('cut', 'suspension', 'withdrawal', 'no_cut')) AS decreases
    FROM flows
    JOIN calendar USING (date)
    GROUP BY GROUPING SETS ((trading_day, industry), (trading_day))
),
grid AS (
    SELECT calendar.date, scope
    FROM calendar, (SELECT scope, min(date) AS first_day FROM days GROUP BY ALL)
    WHERE is_trading_day AND calendar.date BETWEEN first_day AND (SELECT max(date) FROM days)
)
SELECT
    date, scope,
    (sum(rate) OVER so_far)::DOUBLE AS annual_dollars,
    (sum(pays) OVER so_far)::INTEGER AS n_payers,
    coalesce(n_raises, 0) AS n_raises,
    coalesce(n_cuts, 0) AS n_cuts,
    coalesce(n_starts, 0) AS n_starts,
    coalesce(n_stops, 0) AS n_stops,
    coalesce(increases, 0)::DOUBLE AS increases,
    coalesce(decreases, 0)::DOUBLE AS decreases
FROM grid
LEFT JOIN days USING (date, scope)
WINDOW so_far AS (PARTITION BY scope ORDER BY date)
