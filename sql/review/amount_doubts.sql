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
        abs(400 * amount - round(400 * amount)) > 0.03 AS is_odd,
        coalesce(abs(base_amount / lag(base_amount) OVER history - 1) > 0.0015, true) AS is_new
    FROM whole_payments
    WHERE whole_id NOT IN (SELECT payment_id FROM inferred_specials)
    WINDOW history AS (PARTITION BY security_id ORDER BY due_on, known_on)
),
-- Amounts that differ only in a late decimal, as after a split or when derived from prices, are one rate.
rates AS (
    SELECT *, last(if(is_new, base_amount, NULL) IGNORE NULLS) OVER (PARTITION BY security_id ORDER BY due_on, known_on) AS rate
    FROM payments
),
listed AS MATERIALIZED (
    SELECT
        whole_id, is_odd, round(amount, 6) AS paid, amount / rate AS per_share,
        [lag(rate) OVER history, lag(rate, 2) OVER history, lag(rate, 3) OVER history, lag(rate, 4) OVER history] AS earlier,
        [lead(rate) OVER history, lead(rate, 2) OVER history, lead(rate, 3) OVER history, lead(rate, 4) OVER history] AS later,
        count(*) OVER past - sum(is_odd::INTEGER) OVER past >= greatest(3, sum(is_odd::INTEGER) OVER past + 2) AS was_round,
        -- A split makes odd amounts, and boards round them.
        lag(factor, 3, factor) OVER history <> lead(factor, 1, factor) OVER history AS is_near_split
    FROM rates
    WINDOW
        history AS (PARTITION BY security_id ORDER BY due_on, known_on),
        past AS (history ROWS BETWEEN 8 PRECEDING AND 1 PRECEDING)
    -- A rate that is paid four times running is the firm's own, unless the firm then goes back to the one before.
    QUALIFY (rate = earlier[3] OR rate = later[3] OR rate = earlier[2] AND rate = later[1] OR rate = earlier[1] AND rate = later[2])
            IS NOT true
        OR rate <> earlier[4] AND rate <> later[4] AND earlier[4] = later[4]
),
compared AS MATERIALIZED (
    SELECT
        whole_id, is_odd, paid, was_round, is_near_split,
        [round(other * per_share, 6) FOR other IN earlier] AS before,
        [round(other * per_share, 6) FOR other IN later] AS after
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
        -- The nearest other amount, on either side, if it would be rounded or cut off to this one.
        [
            other FOR other IN [resumed, [one FOR one IN before IF one <> paid][1], [one FOR one IN after IF one <> paid][1]]
            IF (other - paid) / last_digit BETWEEN -0.51 AND 0.99
        ][1] AS unrounded,
        len([other FOR other IN around IF other = unrounded]) AS n_unrounded
    FROM compared
),
judged AS (
    SELECT
        whole_id,
        CASE
            -- Boards do not cut by a part of a cent, and a real rise to a round amount comes after a year at the old one.
            WHEN unrounded = resumed OR unrounded = before[1] AND unrounded = after[1] OR n_repeats < 3 AND NOT is_near_split AND (
                unrounded IN if(unrounded > paid, before, after) AND (n_unrounded > n_repeats OR n_unrounded + n_repeats = 3)
                OR n_repeats = 0 AND n_unrounded IN (2, 3) AND before[4] NOT NULL
            ) THEN 'rounded_amount'
            WHEN is_odd AND was_round AND NOT is_near_split AND (
                resumed NOT NULL
                -- Paid once, and either the latest or in no fraction of a cent that a board would choose.
                OR n_repeats = 0 AND (after[1] IS NULL OR paid <> round(paid, 3) AND paid <> round(800 * paid) / 800)
            ) THEN 'foreign_amount'
            WHEN n_repeats >= 3 THEN NULL
            -- A large move that comes straight back is change_undone.
            WHEN abs(ln(paid / before[1])) > 0.15 AND abs(ln(after[1] / before[1])) < 0.3 * abs(ln(paid / before[1])) THEN NULL
            -- A firm whose amount moves every time has no path to stray from, and repeats one only by chance.
            WHEN list_count(around) - list_unique(around) < least(2, list_count(around) // 2) THEN NULL
            -- Up to three amounts off the path between two rates. Further down than the main currencies go, it is a cut.
            WHEN list_bool_or([
                after[span[2]] / before[span[1]] BETWEEN 1 AND 1.25 AND (is_odd OR paid / before[span[1]] >= 0.7)
                    AND (before[span[1]] = before[span[1] + 1] OR after[span[2]] = after[span[2] + 1])
                    AND (
                        list_max(list_concat(before[:span[1] - 1], [paid], after[:span[2] - 1])) < before[span[1]]
                        OR list_min(list_concat(before[:span[1] - 1], [paid], after[:span[2] - 1])) > after[span[2]]
                    )
                FOR span IN [[1, 1], [1, 2], [2, 1], [1, 3], [2, 2], [3, 1]]
            ]) AND (n_repeats = 0 OR resumed NOT NULL OR is_odd) THEN if(is_odd AND was_round, 'foreign_amount', 'stray_amount')
        END AS reason
    FROM counted
)
FROM judged WHERE reason NOT NULL
