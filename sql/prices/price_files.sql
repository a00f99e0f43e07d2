-- Each file of prices: how often it has a close, whether they are adjusted, and how many were set aside.
--
-- key: file
-- carries: file, source
-- first_date DATE Its first close
-- last_date DATE Its last close
-- n_securities INTEGER Securities in it
-- n_rows BIGINT Rows in it
-- spacing VARCHAR daily, weekly, monthly or irregular, for its median security. A file of one day goes by the source's other files
-- carries: basis, evidence, n_splits, n_splits_undone, n_splits_in_doubt
-- payment_yield DOUBLE Median of a payment over a close in the month of its ex-date. About 0.005 where both are in dollars
-- n_usable BIGINT Closes in usable_prices. The rest are set aside, repeat another row, or are of securities that had paid no dividend yet
-- n_not_positive BIGINT Closes set aside as empty, zero or negative
-- n_stale BIGINT Closes set aside for repeating the same price
-- n_bad_ticks BIGINT Closes set aside because they jumped and reverted, or are in another unit
-- n_unconfirmed BIGINT Closes set aside while a jump waited to be borne out
-- n_breaks BIGINT Spin-offs and other breaks that are no loss to the holder
WITH spans AS (
    SELECT source, file, min(date) AS first_date, max(date) AS last_date, count(*) AS n_rows
    FROM raw_prices
    GROUP BY source, file, security_id, ticker
),
files AS (
    SELECT
        min(source) AS source, file, min(first_date) AS first_date, max(last_date) AS last_date, count(*) AS n_securities,
        sum(n_rows) AS n_rows, median((last_date - first_date) / nullif(n_rows - 1, 0)) AS own_gap
    FROM spans
    GROUP BY file
),
spaced AS (
    SELECT
        *,
        coalesce(
            nullif(own_gap, 0),
            least(nullif(first_date - lag(first_date) OVER history, 0), nullif(lead(first_date) OVER history - first_date, 0))
        ) AS gap
    FROM files
    WINDOW history AS (PARTITION BY source ORDER BY first_date, file)
),
yields AS (
    SELECT file_rank, median(base_amount / base_price) AS payment_yield
    FROM adjusted_payments AS payments
    JOIN traded_prices AS closes ON closes.security_id = payments.security_id AND last_day(date) = last_day(due_on)
    WHERE kind <> 'special'
    GROUP BY ALL
),
used AS (
    SELECT file_rank, count(*) AS n_usable FROM traded_prices SEMI JOIN usable_prices USING (security_id, date) GROUP BY ALL
),
found AS (
    SELECT
        file,
        count(*) FILTER (reason = 'no_positive_price') AS n_not_positive,
        count(*) FILTER (reason = 'stale') AS n_stale,
        count(*) FILTER (reason IN ('reverted', 'wrong_unit')) AS n_bad_ticks,
        count(*) FILTER (reason = 'unconfirmed') AS n_unconfirmed,
        count(factor) AS n_breaks
    FROM files
    LEFT JOIN price_findings USING (file)
    GROUP BY ALL
)
SELECT
    file, source, first_date, last_date, n_securities, n_rows,
    CASE WHEN gap <= 4 THEN 'daily' WHEN gap BETWEEN 6 AND 8 THEN 'weekly' WHEN gap BETWEEN 26 AND 35 THEN 'monthly' ELSE 'irregular' END
        AS spacing,
    basis, evidence, n_splits, n_splits_undone, n_splits_in_doubt, payment_yield,
    coalesce(n_usable, 0) AS n_usable, n_not_positive, n_stale, n_bad_ticks, n_unconfirmed, n_breaks
FROM spaced
JOIN price_bases USING (file, source)
JOIN found USING (file)
LEFT JOIN yields USING (file_rank)
LEFT JOIN used USING (file_rank)
