-- Closes that step by a split's ratio, near a step of that ratio in the amounts or the counts. Only those months are searched.
--
-- layer: staging
-- key: security_id, date, ratio
-- carries: security_id, ratio
-- date DATE The first close after the step
-- previous_date DATE The close before it
-- misfit DOUBLE How far the step is from the ratio, in logs
WITH months AS MATERIALIZED (
    SELECT DISTINCT security_id, last_day(day) AS month
    FROM (
        SELECT
            security_id,
            unnest(range(previous_date - if(record = 'share_count', 300, 100), date + 128, INTERVAL 28 DAYS)) AS day
        FROM split_signs
        WHERE record = 'share_count' OR abs(ln(ratio)) > 0.4
    ) AS days
),
links AS MATERIALIZED (
    SELECT ticker, date, security_id
    FROM ticker_links
    SEMI JOIN months ON months.security_id = ticker_links.security_id AND month = last_day(date)
),
closes AS (
    SELECT file, security_id, date, price
    FROM raw_prices
    SEMI JOIN months ON months.security_id = raw_prices.security_id AND month = last_day(date)
    UNION ALL
    SELECT file, links.security_id, date, price FROM raw_prices JOIN links USING (ticker, date) WHERE raw_prices.security_id IS NULL
),
steps AS (
    SELECT file, security_id, date, lag(date) OVER history AS previous_date, ln(lag(price) OVER history / price) AS step
    FROM closes
    WHERE price > 0 AND isfinite(price)
    WINDOW history AS (PARTITION BY file, security_id ORDER BY date, price DESC)
    QUALIFY date - previous_date BETWEEN 1 AND 35
),
large AS (
    SELECT
        *,
        date - previous_date <= 5 AS is_daily,
        (sum(abs(step)::DECIMAL(18, 12)) OVER around)::DOUBLE - abs(step) AS other_steps,
        count(*) OVER around - 1 AS n_others
    FROM steps
    WINDOW around AS (PARTITION BY file, security_id ORDER BY date ROWS BETWEEN 5 PRECEDING AND 5 FOLLOWING)
    QUALIFY abs(step) > 0.2
),
-- A crash is seldom of just that size, and its neighbours are restless. A month's ordinary move can mimic a small split.
fitting AS MATERIALIZED (
    SELECT file, security_id, date, previous_date, ratio, abs(ln(ratio) - step) AS misfit
    FROM large
    JOIN (SELECT DISTINCT security_id, ratio FROM split_signs) USING (security_id)
    WHERE misfit < if(is_daily, 0.1, 0.15) * least(1, abs(ln(ratio)))
        AND (is_daily OR abs(ln(ratio)) > 0.69)
        AND n_others >= 2 AND other_steps / n_others < if(is_daily, 0.07, 0.1) * abs(ln(ratio))
),
market_closes AS MATERIALIZED (
    SELECT file, coalesce(security_id, ticker) AS name, date, price
    FROM raw_prices
    WHERE price > 0 AND date IN (SELECT date FROM fitting UNION SELECT previous_date FROM fitting)
),
-- When the whole market falls, some firm halves in both its price and its dividend.
crashes AS (
    SELECT days.file, days.date, previous_date
    FROM (SELECT DISTINCT file, date, previous_date FROM fitting WHERE ratio > 1) AS days
    JOIN market_closes AS later USING (file, date)
    JOIN market_closes AS earlier ON earlier.file = days.file AND earlier.name = later.name AND earlier.date = previous_date
    GROUP BY ALL
    HAVING count(*) >= 3 AND median(later.price / earlier.price) < 0.93
)
SELECT security_id, date, ratio, max(previous_date) AS previous_date, min(misfit) AS misfit
FROM fitting
ANTI JOIN crashes USING (file, date, previous_date)
GROUP BY ALL
