-- What the share counts and the amounts did around each day on which a security may have split.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id, date, ratio, may_be_spin_off, is_vouched, inferred_from, is_from_crsp
-- is_large BOOLEAN True from 5-for-4 up, and for reverse splits as large
-- recurs BOOLEAN True for a stock dividend with another of its ratio within 800 days
-- patience INTEGER Days for which a step of any like size is sought in the counts
-- step_date DATE The date of the first count that shows it
-- counted_before BOOLEAN Whether any count precedes it
-- counted_lately BOOLEAN Whether one does by 400 days or less
-- counts_unmoved BOOLEAN True if counts on both sides show no step, and it is too late for one
-- amounts_fell BOOLEAN Whether an amount near it moved against the ratio, as amounts that are as paid do
-- amounts_unmoved BOOLEAN Whether the amounts on both sides are too close for that
-- amounts_rose BOOLEAN Whether the amount across it rose by just the ratio
-- is_divided BOOLEAN Whether the earlier amounts are shown to be quotients of its ratio
-- has_more_decimals BOOLEAN Whether they have more decimals than the later ones, and than a board would declare
-- restated_from DATE The ex-date of an earlier amount that steps by just the ratio
-- is_spin_off BOOLEAN True if it is taken for a price adjustment, and ignored
WITH events AS MATERIALIZED (
    SELECT
        *,
        -- Buybacks can mimic or mask a small stock dividend, so its step is sought for less long.
        abs(ln(ratio)) > 0.2 AS is_large,
        if(is_large, 300, 100) AS patience,
        -- Stock dividends come year after year, and spin-offs do not.
        count(*) OVER (
            PARTITION BY security_id, round(ratio, 4) ORDER BY date RANGE BETWEEN INTERVAL 800 DAYS PRECEDING AND INTERVAL 800 DAYS FOLLOWING
        ) > 1 AND ratio BETWEEN 1 AND 1.25 AS recurs
    FROM split_candidates
),
witnessed AS (
    SELECT
        events.*, record, value, previous_date,
        seen.date AS seen_on,
        seen.date - events.date AS days_after,
        step / ln(ratio) AS part,
        if(record = 'announcement' AND abs(days_after) <= 400, len(rtrim(split_part(format('{:.8f}', value), '.', 2), '0')), NULL) AS decimals,
        -- Far from the split, only a step of just its size will do, and none that another split explains.
        (is_large OR record = 'share_count' AND days_after >= 0) AND abs(part - 1) < if(is_large, 0.1, 0.25) AND NOT EXISTS (
            FROM events AS other
            WHERE other.security_id = events.security_id AND other.date <> events.date AND if(
                events.is_large,
                other.is_large AND other.date BETWEEN previous_date - 300 AND seen.date + 300,
                other.date BETWEEN events.date AND seen.date + 5
            )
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
                days_after >= -if(is_large AND NOT recurs, patience, 5) AND abs(part - 1) < 0.15
            )
        ) AS near_step,
        arg_min(seen_on, (abs(days_after), seen_on)) FILTER (is_far_step AND days_after <= if(is_large, 600, 330)) AS far_step,
        bool_or(days_after < 0) AS counted_before,
        bool_or(days_after >= 0) AS counted_since,
        -- Against an older count, buybacks and mergers could hide the step, so it shows neither a lag nor a restatement.
        bool_or(days_after BETWEEN -400 AND -1) AS counted_lately,
        counted_lately AND bool_or(days_after BETWEEN patience + 1 AND patience + 730) AS is_bracketed,
        -- So could a year's buybacks hide a small one.
        bool_or(days_after >= 0 AND previous_date < date AND seen_on - previous_date > 190 AND abs(part) > 0.15) AS may_be_masked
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
        max(decimals) FILTER (days_after BETWEEN -400 AND 0)
            > greatest(max(decimals) FILTER (days_after BETWEEN 1 AND 400), if(max(ratio) BETWEEN 0.82 AND 1.25, 5, 3)) AS has_more_decimals,
        list_min(arg_min(value, seen_on, 2) FILTER (days_after BETWEEN 1 AND 400)) AS low_after,
        bool_or(part BETWEEN 0.5 AND 1.5 AND if(is_large, days_after BETWEEN -120 AND 200, date BETWEEN previous_date AND seen_on)) AS fell,
        bool_or(abs(part + 1) < 0.02 AND date BETWEEN previous_date AND seen_on) AS rose,
        arg_max(seen_on, seen_on) FILTER (days_after < 0 AND is_far_step) AS restated_from
    FROM witnessed
    WHERE record = 'announcement'
    GROUP BY ALL
),
judged AS (
    SELECT
        *,
        coalesce(near_step, if(counted_before AND counted_since, far_step, NULL)) AS step_date,
        coalesce(step_date IS NULL AND is_bracketed AND (is_large OR NOT may_be_masked AND NOT is_from_crsp), false) AS counts_unmoved,
        coalesce(fell, false) AS amounts_fell,
        coalesce(date <= divided_through AND NOT amounts_fell, false) AS is_divided,
        coalesce(
            NOT is_vouched AND NOT amounts_fell AND if(
                is_large,
                low_after / last_before BETWEEN 0.85 AND 1.3 OR low_after / low_before BETWEEN 0.85 AND 1.3,
                low_after / last_before IS NOT NULL
            ),
            false
        ) AS amounts_unmoved,
        -- Few stock dividends have a half percent, so one that has must show itself.
        ratio < 1.25 AND abs(ratio * 100 - round(ratio * 100)) > 0.4 AND NOT is_vouched AS is_odd
    FROM events
    LEFT JOIN counts USING (security_id, date)
    LEFT JOIN amounts USING (security_id, date)
    LEFT JOIN divided_amounts USING (security_id)
)
SELECT
    security_id, date, ratio, may_be_spin_off, is_vouched, inferred_from, is_from_crsp, is_large, recurs, patience, step_date,
    coalesce(counted_before, false) AS counted_before,
    coalesce(counted_lately, false) AS counted_lately,
    counts_unmoved, amounts_fell, amounts_unmoved,
    coalesce(rose, false) AS amounts_rose,
    is_divided,
    coalesce(has_more_decimals, false) AS has_more_decimals,
    restated_from,
    -- A "split" that shows in neither the counts nor the amounts was a spin-off. Those only lower the price.
    may_be_spin_off AND ratio > 1 AND step_date IS NULL AND NOT is_divided AND NOT recurs
        AND (is_odd OR amounts_unmoved AND coalesce(counted_before, false)) AS is_spin_off
FROM judged
