-- The breaks in base_price that the files of splits and dividends explain, each on the close that shows it.
--
-- layer: staging
-- key: security_id, date, reason
-- carries: security_id, date
-- reason VARCHAR spin_off, distribution, split_not_shown (the price did not move on a split's date) or split_shown_late
-- factor DOUBLE What base_price was divided by: 2 for a spin-off of half the firm
WITH listed AS (
    SELECT security_id, date, 'split' AS reason, ratio, NULL::DOUBLE AS amount, NULL::DOUBLE AS base_amount FROM splits
    UNION ALL
    SELECT security_id, date, 'spin_off', ratio, NULL, NULL
    FROM reported_splits
    ANTI JOIN (FROM rival_splits WHERE NOT is_chosen) USING (file, row)
    WHERE reason = 'spin_off' OR reason IS NULL AND (security_id, date) NOT IN (SELECT (security_id, date) FROM splits)
    UNION ALL
    SELECT security_id, ex_date, 'distribution', NULL, amount, NULL FROM screened_payments WHERE kind = 'other' AND amount > 0
    UNION ALL
    -- That one rule looks at the next payment, which nobody knew on the day.
    SELECT security_id, due_on, 'distribution', NULL, NULL, sum(base_amount ORDER BY base_amount)
    FROM payment_bases
    LEFT JOIN inferred_specials USING (payment_id)
    WHERE NOT in_wrong_unit AND (kind = 'special' OR rule <> 'outsized_first')
    GROUP BY ALL
),
sized AS MATERIALIZED (
    SELECT
        listed.security_id, closes.date, reason, step, closes.date - previous_date AS days,
        coalesce(base_amount / base_price, amount / price) * exp(step) AS share_paid,
        coalesce(ratio, if(share_paid BETWEEN 0.05 AND 0.95, 1 / (1 - share_paid), NULL)) AS factor
    FROM listed
    JOIN traded_prices AS closes ON closes.security_id = listed.security_id AND listed.date > previous_date AND listed.date <= closes.date
    WHERE factor IS NOT NULL
),
-- A spin-off may be listed both as a split and as a distribution.
events AS (
    SELECT
        security_id, date, step, days, reason = 'split' AS is_split, max(reason) AS reason,
        if(is_split, product(factor ORDER BY factor), max(factor)) AS factor
    FROM sized
    GROUP BY security_id, date, step, days, is_split
),
large_steps AS MATERIALIZED (
    SELECT security_id, date, previous_date, step FROM traded_prices ANTI JOIN sized USING (security_id, date) WHERE abs(step) > 0.1
),
-- Where the price stood still on the listed date, the step may have come before, or may yet come, or never.
sought AS (
    SELECT
        *,
        (
            SELECT min(other.date)
            FROM large_steps AS other
            WHERE other.security_id = events.security_id AND events.date BETWEEN other.previous_date - 44 AND other.date + 45
                AND abs(other.step / ln(factor) + 1) < 1 / 3
        ) AS shown_on
    FROM events
),
judged AS (
    SELECT
        *,
        abs(ln(factor)) > if(days <= 5, 0.15, 0.35) AND abs(step / ln(factor) - is_split::INTEGER) < 1 / 3
            AND coalesce(shown_on > date, true) AS is_awaited
    FROM sought
),
breaks AS (
    SELECT security_id, date, 'split_not_shown' AS reason, 1 / factor AS factor FROM judged WHERE is_split AND is_awaited
    UNION ALL
    SELECT security_id, shown_on, if(is_split, 'split_shown_late', reason), factor FROM judged WHERE is_awaited AND shown_on IS NOT NULL
    UNION ALL
    SELECT security_id, date, reason, factor FROM judged WHERE NOT is_split AND NOT is_awaited
)
SELECT security_id, date, reason, max(factor) AS factor FROM breaks GROUP BY ALL
