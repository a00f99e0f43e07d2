-- Regular dividends whose amount looks rounded, or in another currency, beside the firm's four before and four after.
--
-- layer: staging
-- key: whole_id
-- carries: whole_id
-- reason VARCHAR rounded_amount, foreign_amount or stray_amount (docs/payments.md)
WITH payments AS (
    SELECT
        whole_id, security_id, known_on, due_on, amount, base_amount,
        round(base_amount / amount, 6) AS factor,
        -- Most boards declare in quarters of a cent, or coarser.
        abs(400 * amount - round(400 * amount)) > 1e-6 AS is_odd
    FROM whole_payments
    WHERE whole_id NOT IN (SELECT payment_id FROM inferred_specials)
),
listed AS (
    SELECT
        *,
        list_reverse(list(base_amount) OVER (history ROWS BETWEEN 4 PRECEDING AND 1 PRECEDING)) AS earlier,
        list(base_amount) OVER (history ROWS BETWEEN 1 FOLLOWING AND 4 FOLLOWING) AS later,
        count(*) FILTER (NOT is_odd) OVER past >= greatest(3, count(*) FILTER (is_odd) OVER past + 2) AS was_round,
        -- A split makes odd amounts, and boards round them.
        min(factor) OVER nearby <> max(factor) OVER nearby AS is_near_split
    FROM payments
    WINDOW
        history AS (PARTITION BY security_id ORDER BY due_on, known_on),
        past AS (history ROWS BETWEEN 8 PRECEDING AND 1 PRECEDING),
        nearby AS (history ROWS BETWEEN 3 PRECEDING AND 1 FOLLOWING)
),
-- For the row's own share, and with amounts that differ only in a late decimal made equal.
compared AS MATERIALIZED (
    SELECT
        whole_id, is_odd, was_round, is_near_split,
        round(amount, 6) AS paid,
        [if(abs(other / base_amount - 1) < 2e-4, paid, round(other * amount / base_amount, 6)) FOR other IN earlier] AS before,
        [if(abs(other / base_amount - 1) < 2e-4, paid, round(other * amount / base_amount, 6)) FOR other IN later] AS after
    FROM listed
),
counted AS (
    SELECT
        *,
        list_concat(before, after) AS around,
        len([other FOR other IN around IF other = paid]) AS n_repeats,
        -- An amount that the firm pays before and after this one, and more often.
        [
            other FOR other IN before
            IF other <> paid AND other IN after AND len([again FOR again IN around IF again = other]) > greatest(n_repeats, 2)
        ][1] AS resumed,
        CASE WHEN paid = round(paid, 2) THEN 0.01 WHEN paid = round(paid, 3) THEN 0.001 END AS last_digit,
        -- An amount next to it that would be rounded or cut off to it.
        [
            other FOR other IN [resumed, before[1], after[1]]
            IF other <> paid AND (other - paid) / last_digit BETWEEN -0.51 AND 0.99
        ][1] AS unrounded,
        len([other FOR other IN around IF other = unrounded]) AS n_unrounded
    FROM compared
),
judged AS (
    SELECT
        whole_id,
        CASE
            -- Boards do not cut by a part of a cent, and a real rise to a round amount lasts.
            WHEN unrounded = resumed OR NOT is_near_split AND (
                n_repeats < 3 AND n_unrounded > n_repeats AND if(unrounded = before[1], unrounded > paid, unrounded < paid)
                OR n_repeats = 0 AND n_unrounded IN (2, 3) AND len(before) = 4
            ) THEN 'rounded_amount'
            WHEN is_odd AND was_round AND NOT is_near_split AND (
                resumed NOT NULL
                -- Paid once, and either the latest or in no fraction of a cent that a board would choose.
                OR n_repeats = 0 AND (coalesce(len(after), 0) = 0 OR paid <> round(paid, 3) AND paid <> round(800 * paid) / 800)
                OR paid <> before[4] AND list_bool_or([other < paid AND other >= before[4] FOR other IN after])
            ) THEN 'foreign_amount'
            -- A large move that comes straight back is change_undone.
            WHEN abs(ln(paid / before[1])) > 0.15 AND abs(ln(after[1] / before[1])) < 0.3 * abs(ln(paid / before[1])) THEN NULL
            -- Paid four times, or further down than the main currencies go, it is the firm's own doing.
            WHEN n_repeats < 3 AND paid / resumed >= 0.7 OR is_odd AND n_repeats < 3 AND resumed NOT NULL
                OR n_repeats = 0 AND after[1] / before[1] BETWEEN 1 AND 1.15 AND paid NOT BETWEEN before[1] AND after[1]
                    AND (before[1] = before[2] OR after[1] = after[2])
                THEN 'stray_amount'
        END AS reason
    FROM counted
)
FROM judged WHERE reason NOT NULL
