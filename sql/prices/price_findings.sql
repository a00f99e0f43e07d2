-- The closes of dividend payers that are set aside, and the breaks in their prices that are no loss to the holder.
--
-- key: file, row, reason
-- carries: file, row, security_id, date
-- price DOUBLE Dollars per share, as traded
-- reason VARCHAR For a close set aside: no_positive_price, stale, reverted, wrong_unit or unconfirmed. For a break: spin_off, distribution, split_not_shown, split_shown_late, unlisted_split, unlisted_spin_off, new_unit or undoes_last; or not_borne_out, which takes an unlisted one back
-- factor DOUBLE For a break, what it divided the price by: 2 for a halving. Null for a close set aside
WITH repeats AS (
    SELECT file_rank, row, security_id, date, price
    FROM traded_prices
    WHERE step = 0
    WINDOW run AS (PARTITION BY security_id, move ORDER BY date)
    -- Two equal closes may be chance.
    QUALIFY row_number() OVER run > 1 AND date - first_value(previous_date) OVER run >= 7
),
waiting AS MATERIALIZED (
    SELECT file_rank, row, closes.security_id, closes.date, price, base_price, level_before, first_step, verdict
    FROM price_jumps AS jumps
    JOIN traded_prices AS closes
        ON closes.security_id = jumps.security_id AND closes.date >= jumps.date AND closes.date < coalesce(settled_on, DATE '9999-12-31')
),
-- A close that is back at the old level need not wait.
away AS (
    FROM waiting
    WHERE abs(ln(base_price / level_before * (
        SELECT coalesce(product(listed.factor ORDER BY listed.date, reason), 1)
        FROM listed_breaks AS listed
        WHERE listed.security_id = waiting.security_id AND listed.date <= waiting.date
    ))) >= abs(first_step) / 3
),
regular AS MATERIALIZED (
    SELECT security_id, known_on, min(base_amount) AS base_amount
    FROM payment_bases
    WHERE kind <> 'special' AND NOT in_wrong_unit
    GROUP BY ALL
),
-- Of two units, the wrong one is that in which the last dividend is further from 0.5% of the price.
wrong_units AS (
    SELECT jumps.security_id, settled_on AS since, until
    FROM (
        SELECT *, lead(date, 1, DATE '9999-12-31') OVER (PARTITION BY security_id ORDER BY date) AS until
        FROM price_jumps
        WHERE verdict = 'new_unit'
    ) AS jumps
    ASOF JOIN regular ON regular.security_id = jumps.security_id AND settled_on >= known_on
    WHERE abs(ln(200 * base_amount / level_before * factor)) > abs(ln(200 * base_amount / level_before))
),
-- A split lowers the dividend per share, and so does a large spin-off. If the next one stands, the fall was a loss.
guesses AS (
    SELECT
        security_id, date, factor,
        (SELECT min(known_on) FROM regular WHERE regular.security_id = jumps.security_id AND known_on > settled_on) AS tested_on
    FROM (FROM price_jumps WHERE verdict <> 'reverted') AS jumps
    QUALIFY verdict IN ('unlisted_split', 'unlisted_spin_off') AND factor > 1.4
        AND lead(verdict, 1, '') OVER (PARTITION BY security_id ORDER BY date) <> 'undoes_last'
),
refuted AS (
    -- By then a jump back has been settled, if one came.
    SELECT security_id, greatest(tested_on, guesses.date + 80) AS refuted_on, factor
    FROM guesses
    JOIN regular USING (security_id)
    -- The dividend may have been lowered ahead of the break.
    WHERE known_on BETWEEN guesses.date - 200 AND tested_on
    GROUP BY security_id, guesses.date, tested_on, factor
    HAVING min(known_on) < tested_on AND arg_max(base_amount, known_on) > 0.9 * max(base_amount)
),
findings AS (
    SELECT *, 'stale' AS reason, NULL::DOUBLE AS factor FROM repeats ANTI JOIN away USING (security_id, date)
    UNION ALL
    SELECT file_rank, row, security_id, date, price, if(verdict = 'reverted', verdict, 'unconfirmed'), NULL FROM away
    UNION ALL
    SELECT file_rank, row, closes.security_id, date, price, 'wrong_unit', NULL
    FROM traded_prices AS closes
    JOIN wrong_units ON wrong_units.security_id = closes.security_id AND date >= since AND date < until
    UNION ALL
    SELECT file_rank, row, coalesce(raw.security_id, links.security_id), date, price, 'no_positive_price', NULL
    FROM raw_prices AS raw
    JOIN price_bases USING (file)
    LEFT JOIN ticker_links AS links USING (ticker, date)
    WHERE NOT coalesce(price > 0 AND isfinite(price), false)
    UNION ALL
    SELECT file_rank, row, security_id, date, price, reason, factor FROM listed_breaks JOIN traded_prices USING (security_id, date)
    UNION ALL
    SELECT file_rank, row, jumps.security_id, settled_on, price, verdict, factor
    FROM price_jumps AS jumps
    JOIN traded_prices AS closes ON closes.security_id = jumps.security_id AND closes.date = settled_on
    WHERE factor <> 1
    UNION ALL
    SELECT file_rank, row, refuted.security_id, closes.date, price, 'not_borne_out', 1 / product(factor ORDER BY factor)
    FROM refuted
    ASOF JOIN (FROM traded_prices SEMI JOIN refuted USING (security_id)) AS closes
        ON closes.security_id = refuted.security_id AND refuted_on <= closes.date
    GROUP BY ALL
)
SELECT file, findings.* EXCLUDE (file_rank)
FROM findings
JOIN price_bases USING (file_rank)
JOIN (SELECT security_id, min(known_on) AS paying_from FROM regular GROUP BY ALL) USING (security_id)
WHERE date > paying_from OR date = paying_from AND factor IS NULL
