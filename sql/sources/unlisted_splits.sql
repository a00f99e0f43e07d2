-- Splits that no file lists, where two of the amount, the share count and the price step by the same ratio.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id, ratio
-- date DATE The day of the price's step; with no such price, the last day that the count and the amount allow
-- inferred_from VARCHAR The fields that agree: two or all of amount, count and price
-- is_refuted BOOLEAN True if the counts show no such step 100 days on, as after a spin-off or a crash
WITH amounts AS (
    FROM split_signs WHERE record = 'announcement'
),
counts AS (
    FROM split_signs WHERE record = 'share_count'
),
-- An amount may be quoted on either basis for some weeks, and a count may lag for months.
pairs AS (
    SELECT security_id, ratio, prices.date, prices.previous_date AS since, ['amount', 'price'] AS fields, prices.misfit
    FROM amounts
    JOIN split_price_signs AS prices USING (security_id, ratio)
    WHERE prices.date > amounts.previous_date - 45 AND prices.previous_date < amounts.date + 45 AND abs(ln(ratio)) > 0.4
        -- A month's move says less than a day's, so the amount must say more.
        AND (
            prices.date - prices.previous_date <= 5
            OR prices.date > amounts.previous_date AND prices.previous_date < amounts.date AND amounts.misfit < 0.12
        )
    UNION ALL
    SELECT security_id, ratio, prices.date, prices.previous_date, ['count', 'price'], prices.misfit
    FROM counts
    JOIN split_price_signs AS prices USING (security_id, ratio)
    WHERE prices.date > counts.previous_date - 200 AND prices.previous_date < counts.date + 45
    UNION ALL
    SELECT
        security_id, ratio, greatest(least(counts.date, amounts.date - 1), amounts.previous_date), NULL,
        ['amount', 'count'], counts.misfit
    FROM amounts
    JOIN counts USING (security_id, ratio)
    WHERE counts.date > amounts.previous_date - 45 AND counts.previous_date < amounts.date + 200
),
-- Pairs within 300 days of each other tell of one split.
numbered AS (
    SELECT *, count(*) FILTER (is_first) OVER (PARTITION BY security_id ORDER BY date) AS episode
    FROM (SELECT *, coalesce(date - lag(date) OVER (PARTITION BY security_id ORDER BY date) > 300, true) AS is_first FROM pairs)
),
found AS (
    SELECT
        security_id, ratio,
        arg_min(date, (coalesce(date - since, 99), misfit, date)) AS date,
        list_sort(list_distinct(flatten(list(fields)))) AS agreeing
    FROM numbered
    GROUP BY security_id, episode, ratio
    QUALIFY row_number() OVER (PARTITION BY security_id, episode ORDER BY len(agreeing) DESC, min(misfit), ratio) = 1
),
refuted AS (
    SELECT security_id, found.date
    FROM found
    JOIN split_witnesses AS seen USING (security_id)
    WHERE record = 'share_count' AND NOT list_contains(agreeing, 'count') AND seen.date - found.date BETWEEN -400 AND 400
    GROUP BY ALL
    HAVING min(seen.date) < found.date AND max(seen.date) > found.date + 100 AND NOT bool_or(abs(step / ln(ratio) - 1) < 0.4)
)
SELECT
    security_id, date, ratio,
    array_to_string(agreeing, ', ') AS inferred_from,
    (security_id, date) IN (SELECT (security_id, date) FROM refuted) AS is_refuted
FROM found
ANTI JOIN (FROM reported_splits WHERE coalesce(reason, 'spin_off') = 'spin_off') AS listed
    ON listed.security_id = found.security_id AND abs(listed.date - found.date) <= if(abs(ln(listed.ratio)) > 0.1, 60, 0)
