-- Each security's splits, and the date from which its reported share counts reflect each one.
-- Vendors' counts trail a split by months, and some lead it.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id, date, ratio
-- next_date DATE The date of the security's next split; far in the future for its last
-- factor DOUBLE Product of this split's ratio and those of the security's earlier splits
-- counts_from DATE Share counts dated on or after this day are on the new basis
WITH events AS (
    SELECT security_id, date, product(ratio ORDER BY ratio) AS ratio, bool_and(may_be_spin_off) AS may_be_spin_off
    FROM reported_splits
    WHERE reason IS NULL
    GROUP BY ALL
),
steps AS (
    SELECT
        security_id, date,
        lag(date) OVER history AS previous_date,
        ln(shares / lag(shares) OVER history) AS step
    FROM reported_shares
    WHERE reason IS NULL AND security_id IN (SELECT security_id FROM events)
    WINDOW history AS (PARTITION BY security_id ORDER BY date)
),
located AS (
    SELECT
        events.*,
        -- Buybacks can mimic or mask a small stock dividend, so its step is sought for less long.
        abs(ln(ratio)) > 0.2 AS is_large,
        if(is_large, 300, 100) AS patience,
        arg_min(steps.date, (abs(steps.date - events.date), steps.date)) FILTER (
            if(
                steps.date >= events.date,
                previous_date <= events.date + patience AND step / ln(ratio) > 0.5,
                steps.date >= events.date - if(is_large, patience, 5) AND abs(step / ln(ratio) - 1) < 0.15
            )
        ) AS step_date,
        coalesce(min(steps.date) < events.date, false) AS counted_before,
        coalesce(max(steps.date) > events.date + patience, false) AS counted_after
    FROM events
    LEFT JOIN steps USING (security_id)
    GROUP BY events.security_id, events.date, ratio, may_be_spin_off
),
-- How much of the split shows in the dividends per share of the years on either side.
amounts AS (
    SELECT
        events.security_id, date,
        ln(median(amount) FILTER (ex_date < date) / median(amount) FILTER (ex_date > date)) / ln(any_value(ratio))
            AS shown_in_amounts
    FROM events
    JOIN screened_payments AS payments ON payments.security_id = events.security_id AND abs(ex_date - date) <= 200
    WHERE reason IS NULL
    GROUP BY ALL
),
judged AS (
    SELECT *, is_large AND step_date IS NULL AND counted_before AND counted_after AS never_shown
    FROM located
    LEFT JOIN amounts USING (security_id, date)
)
SELECT
    security_id, date, ratio,
    lead(date, 1, DATE '9999-12-31') OVER (PARTITION BY security_id ORDER BY date) AS next_date,
    product(ratio) OVER (PARTITION BY security_id ORDER BY date) AS factor,
    CASE
        WHEN step_date IS NOT NULL THEN step_date
        -- The vendor restated the counts before the split.
        WHEN never_shown THEN DATE '1900-01-01'
        WHEN counted_before AND (is_large OR may_be_spin_off) THEN date + patience
        ELSE date
    END AS counts_from
FROM judged
-- A "split" that shows in neither the counts nor the amounts was a spin-off. Those only lower the price.
WHERE NOT (may_be_spin_off AND ratio > 1 AND never_shown AND coalesce(shown_in_amounts < 0.2, false))
