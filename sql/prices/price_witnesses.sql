-- How each file's prices moved across the splits and ex-dates that it spans, which shows on what basis it states them.
--
-- layer: staging
-- key: file, security_id, record, date
-- carries: file, security_id
-- record VARCHAR split or dividend
-- date DATE The date of the split, or the ex-date
-- days INTEGER Days between the closes on either side of it
-- step DOUBLE Log change between those closes
-- size DOUBLE A split's ratio, or a dividend as a share of the close before
-- shows VARCHAR For a split: stepped if the prices moved by its ratio, flat if only the dividends did; else null
-- is_adjusted BOOLEAN For a split: whether the file's earlier prices are taken to be divided by its ratio
WITH closes AS (
    SELECT source, file, coalesce(raw.security_id, links.security_id) AS security_id, date, price
    FROM raw_prices AS raw
    LEFT JOIN ticker_links AS links USING (ticker, date)
    WHERE price > 0 AND isfinite(price) AND date IS NOT NULL
),
steps AS MATERIALIZED (
    SELECT
        *,
        lag(date) OVER history AS previous_date,
        lag(price) OVER history AS previous_price,
        ln(price / previous_price) AS step
    FROM closes
    WINDOW history AS (PARTITION BY file, security_id ORDER BY date, price DESC)
),
payments AS MATERIALIZED (
    SELECT security_id, due_on AS date, sum(base_amount ORDER BY base_amount) AS base_amount
    FROM payment_bases
    WHERE NOT in_wrong_unit
    GROUP BY ALL
),
-- A split that the dividends ignore as well may be another firm's, and says nothing about the prices.
borne_out AS (
    SELECT splits.security_id, splits.date
    FROM splits
    JOIN payments ON payments.security_id = splits.security_id AND abs(payments.date - splits.date) <= 400
    GROUP BY ALL
    HAVING arg_min(base_amount, payments.date) FILTER (payments.date > splits.date)
        / arg_max(base_amount, payments.date) FILTER (payments.date <= splits.date) BETWEEN 0.85 AND 1.3
),
spanned AS (
    SELECT
        source, file, splits.security_id, splits.date, ratio, step, steps.date - previous_date AS days,
        -- A month's ordinary move can hide a small split.
        abs(ln(ratio)) > if(days <= 5, 0.2, 0.4) AND days <= 45 AS is_telling
    FROM splits
    JOIN steps ON steps.security_id = splits.security_id AND splits.date > previous_date AND splits.date <= steps.date
),
-- Some sources date a split weeks away from its first day of trading.
voted AS (
    SELECT
        spanned.*,
        CASE
            WHEN NOT is_telling THEN NULL
            WHEN EXISTS (
                FROM (FROM steps WHERE abs(step) > 0.13) AS near
                WHERE near.file = spanned.file AND near.security_id = spanned.security_id
                    AND spanned.date BETWEEN near.previous_date - 44 AND near.date + 45
                    AND abs(near.step / ln(ratio) + 1) < 1 / 3
            ) THEN 'stepped'
            WHEN abs(step / ln(ratio)) < 1 / 3 AND last_date >= spanned.date + 45
                AND (security_id, date) IN (SELECT (security_id, date) FROM borne_out) THEN 'flat'
        END AS shows
    FROM spanned
    JOIN (SELECT file, security_id, max(date) AS last_date FROM steps GROUP BY ALL) USING (file, security_id)
),
-- A split that leaves no doubt speaks for itself, since a file may join several downloads. Any other follows the
-- security's other splits, or else the file's.
judged AS MATERIALIZED (
    SELECT
        *,
        CASE shows WHEN 'flat' THEN 1 WHEN 'stepped' THEN -1 ELSE 0 END AS vote,
        sum(vote) OVER own - vote AS own_votes,
        source NOT LIKE 'crsp%' AND CASE
            WHEN shows = 'stepped' THEN false
            WHEN shows = 'flat' AND (days <= 5 OR abs(ln(ratio)) > 0.69) THEN true
            WHEN own_votes <> 0 THEN own_votes > 0
            ELSE sum(vote) OVER (PARTITION BY file) - vote > 0
        END AS is_adjusted
    FROM voted
    WINDOW own AS (PARTITION BY file, security_id)
),
-- Joining by the month spares a comparison of every dividend with every close.
paid AS (
    SELECT file, payments.security_id, payments.date, steps.date - previous_date AS days, step, base_amount, previous_date, previous_price
    FROM (SELECT *, unnest([last_day(date), last_day(last_day(date) + 1)]) AS month FROM payments) AS payments
    JOIN steps ON steps.security_id = payments.security_id AND last_day(steps.date) = month
        AND payments.date > previous_date AND payments.date <= steps.date
),
rebased AS (
    SELECT paid.*, coalesce(product(ratio ORDER BY ratio) FILTER (splits.date <= previous_date OR is_adjusted), 1) AS factor
    FROM paid
    LEFT JOIN splits USING (security_id)
    LEFT JOIN (SELECT file, security_id, date, is_adjusted FROM judged) AS judged
        ON judged.file = paid.file AND judged.security_id = splits.security_id AND judged.date = splits.date
    GROUP BY ALL
)
SELECT file, security_id, 'split' AS record, date, days, step, ratio AS size, shows, is_adjusted FROM judged
UNION ALL
SELECT file, security_id, 'dividend', date, days, step, base_amount / factor / previous_price, NULL, NULL FROM rebased
