-- Lasting steps in a payer's amounts or share counts that a split would explain, and no listed one does.
-- A step has a row for each ratio that fits it, since a raise may hide a part of the split.
--
-- layer: staging
-- key: security_id, record, date, ratio
-- carries: security_id, record, date, previous_date
-- ratio DOUBLE New shares for each old one
-- misfit DOUBLE How far the step is from the ratio, in logs
WITH wholes AS (
    SELECT unnest([2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50]) AS whole
),
ratios AS (
    SELECT unnest([5 / 4, 4 / 3, 3 / 2, 5 / 2]) AS ratio
    UNION ALL SELECT whole FROM wholes
    UNION ALL SELECT 1 / whole FROM wholes
),
large AS MATERIALIZED (
    FROM split_witnesses
    WHERE abs(step) > 0.1 AND security_id IN (SELECT security_id FROM screened_payments WHERE is_firm_dividend)
        -- CRSP lists every split among its distributions.
        AND NOT EXISTS (
            FROM (SELECT security_id, max(ex_date) AS listed_until FROM screened_payments WHERE source LIKE 'crsp%' GROUP BY ALL) AS crsp
            WHERE crsp.security_id = split_witnesses.security_id AND date <= listed_until + 100
        )
),
-- An extra, or one wrong count, steps there and back.
lasting AS (
    FROM large
    WINDOW history AS (PARTITION BY security_id, record ORDER BY date)
    QUALIFY date - previous_date <= 400 AND NOT is_vouched
        AND NOT coalesce(lag(date) OVER history = previous_date AND abs(lag(step) OVER history / step + 1) < 0.25, false)
        AND NOT coalesce(lead(previous_date) OVER history = date AND abs(lead(step) OVER history / step + 1) < 0.25, false)
),
listed AS MATERIALIZED (
    SELECT DISTINCT security_id, date, ratio FROM reported_splits WHERE coalesce(reason, 'spin_off') = 'spin_off' AND abs(ln(ratio)) > 0.1
),
-- Counts lag and vendors restate, so a listed split may show far from its date. It shows only once.
claimed AS (
    SELECT security_id, record, arg_min(large.date, (abs(large.date - listed.date), large.date)) AS date
    FROM listed
    JOIN large USING (security_id)
    WHERE abs(step / ln(ratio) - 1) < 0.45 AND previous_date <= listed.date + 600
    GROUP BY security_id, record, listed.date, ratio
),
unexplained AS (
    FROM lasting
    ANTI JOIN claimed USING (security_id, record, date)
    ANTI JOIN listed ON listed.security_id = lasting.security_id AND listed.date BETWEEN previous_date - 60 AND lasting.date + 60
)
SELECT security_id, record, date, previous_date, ratio, abs(ln(ratio) - step) AS misfit
FROM unexplained
JOIN ratios ON if(
    record = 'share_count',
    abs(ln(ratio) - step) < least(0.06, 0.06 * abs(ln(ratio))),
    ln(ratio) - step BETWEEN -0.06 * least(1, abs(ln(ratio))) AND least(0.3, 0.45 * abs(ln(ratio)))
)
