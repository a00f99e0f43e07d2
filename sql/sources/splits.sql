-- Each security's splits, and the dates from which its reported share counts and amounts reflect each one.
-- Vendors' counts trail a split by months, and some vendors restate earlier counts or amounts.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id, date, ratio
-- next_date DATE The date of the security's next split; far in the future for its last
-- factor DOUBLE Product of this split's ratio and those of the security's earlier splits
-- counts_from DATE Share counts dated on or after this day are on the new basis
-- follows_old_count BOOLEAN True if the last share count before the split is over 400 days old, too old to show its basis
-- amounts_from DATE Amounts with an ex-date on or after this day are on the new basis
-- amount_basis VARCHAR as_paid; or, where the amount did not move with the split: restated by the vendor, raised by the firm, or unknown
WITH events AS MATERIALIZED (
    SELECT
        *,
        -- Buybacks can mimic or mask a small stock dividend, so its step is sought for less long.
        abs(ln(ratio)) > 0.2 AS is_large,
        if(is_large, 300, 100) AS patience
    FROM (
        SELECT
            security_id, date, product(ratio ORDER BY ratio) AS ratio,
            bool_and(may_be_spin_off) AS may_be_spin_off, bool_or(is_vouched) AS is_vouched,
            bool_or(source LIKE 'crsp%') AS is_from_crsp
        FROM reported_splits
        ANTI JOIN (FROM rival_splits WHERE NOT is_chosen) USING (file, row)
        WHERE reason IS NULL
        GROUP BY ALL
    )
),
witnessed AS (
    SELECT
        events.*, record, value, previous_date,
        seen.date AS seen_on,
        seen.date - events.date AS days_after,
        step / ln(ratio) AS part,
        -- Division leaves more of them than a board would declare.
        if(record = 'announcement' AND abs(days_after) <= 400, len(rtrim(split_part(format('{:.8f}', value), '.', 2), '0')), NULL) AS decimals,
        -- Far from the split, only a step of just its size will do, and none that another split explains.
        is_large AND abs(part - 1) < 0.1 AND NOT EXISTS (
            FROM events AS other
            WHERE other.security_id = events.security_id AND other.date <> events.date AND other.is_large
                AND other.date BETWEEN previous_date - 300 AND seen.date + 300
        ) AS is_far_step
    FROM events
    JOIN split_witnesses AS seen USING (security_id)
    -- Of the rest, only the first and the one across the split tell anything.
    WHERE abs(days_after) <= 1100 OR abs(part - 1) < 0.1 OR coalesce(events.date BETWEEN previous_date AND seen.date, true)
),
counts AS (
    SELECT
        security_id, date,
        arg_min(seen_on, (abs(days_after), seen_on)) FILTER (
            if(
                days_after >= 0,
                previous_date <= date + patience AND part > 0.5,
                days_after >= -if(is_large, patience, 5) AND abs(part - 1) < 0.15
            )
        ) AS near_step,
        arg_min(seen_on, (abs(days_after), seen_on)) FILTER (is_far_step AND days_after <= 2 * patience) AS far_step,
        bool_or(days_after < 0) AS counted_before,
        bool_or(days_after >= 0) AS counted_since,
        -- Against an older count, buybacks and mergers could hide the step, so it shows neither a lag nor a restatement.
        bool_or(days_after BETWEEN -400 AND -1) AS counted_lately,
        counted_lately AND bool_or(days_after BETWEEN patience + 1 AND patience + 730) AS is_bracketed
    FROM witnessed
    WHERE record = 'share_count'
    GROUP BY ALL
),
amounts AS (
    SELECT
        security_id, date,
        -- The lower of two, since either may be an extra.
        list_min(arg_max(value, seen_on, 2) FILTER (days_after BETWEEN -400 AND 0)) AS low_before,
        arg_max(value, seen_on) FILTER (days_after BETWEEN -400 AND 0) AS last_before,
        max(decimals) FILTER (days_after BETWEEN -400 AND 0) > greatest(max(decimals) FILTER (days_after BETWEEN 1 AND 400), 3)
            AS was_divided,
        list_min(arg_min(value, seen_on, 2) FILTER (days_after BETWEEN 1 AND 400)) AS low_after,
        bool_or(days_after BETWEEN -120 AND 200 AND part BETWEEN 0.5 AND 1.5) AS has_near_step,
        arg_max(seen_on, seen_on) FILTER (days_after < 0 AND is_far_step) AS restated_from
    FROM witnessed
    WHERE record = 'announcement'
    GROUP BY ALL
),
judged AS (
    SELECT
        *,
        coalesce(near_step, if(counted_before AND counted_since, far_step, NULL)) AS step_date,
        coalesce(is_large AND step_date IS NULL AND is_bracketed, false) AS counts_unmoved,
        coalesce(
            is_large AND NOT is_vouched AND NOT has_near_step
                AND (low_after / last_before BETWEEN 0.85 AND 1.3 OR low_after / low_before BETWEEN 0.85 AND 1.3),
            false
        ) AS amounts_unmoved
    FROM events
    LEFT JOIN counts USING (security_id, date)
    LEFT JOIN amounts USING (security_id, date)
),
-- A "split" that shows in neither the counts nor the amounts was a spin-off. Those only lower the price.
real AS (
    FROM judged
    WHERE NOT (
        may_be_spin_off AND ratio > 1 AND amounts_unmoved AND step_date IS NULL AND coalesce(counted_before, false)
    )
),
habit AS (
    SELECT count(*) FILTER (amounts_unmoved) >= count(*) FILTER (has_near_step) AS restates FROM real WHERE is_large
),
-- Firms often keep the amount through a 3-for-2 split, now and then through a 2-for-1, and hardly ever through more.
explained AS (
    SELECT
        *,
        CASE
            WHEN NOT amounts_unmoved THEN 'as_paid'
            WHEN restates OR counts_unmoved OR was_divided THEN 'restated'
            WHEN is_from_crsp OR abs(ln(ratio)) < 0.69 THEN 'raised'
            WHEN abs(ln(ratio)) > 0.7 OR restated_from IS NOT NULL THEN 'restated'
            ELSE 'unknown'
        END AS amount_basis
    FROM real, habit
)
SELECT
    security_id, date, ratio,
    lead(date, 1, DATE '9999-12-31') OVER history AS next_date,
    product(ratio) OVER history AS factor,
    CASE
        WHEN step_date IS NOT NULL THEN step_date
        -- The vendor restated the counts before the split.
        WHEN counts_unmoved THEN DATE '1900-01-01'
        WHEN counted_lately AND (is_large OR may_be_spin_off) THEN date + patience
        ELSE date
    END AS counts_from,
    coalesce(counted_before AND NOT counted_lately, false) AS follows_old_count,
    if(amount_basis = 'restated', coalesce(restated_from, DATE '1900-01-01'), date + 1) AS amounts_from,
    amount_basis
FROM explained
WINDOW history AS (PARTITION BY security_id ORDER BY date)
