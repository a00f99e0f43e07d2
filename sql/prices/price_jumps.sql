-- Sudden moves in a price that no listed event explains. Closes wait until the next three bear the move out, or the
-- next one where they are not daily. Jumps within that wait are judged together, by what was known when it ended.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id
-- date DATE The first close after the jump
-- settled_on DATE The close that ended the wait; null while it lasts
-- level_before DOUBLE base_price before the jump, times the factors of the listed breaks until then
-- first_step DOUBLE Log change on the first day
-- net_step DOUBLE Log change in all its jumps together, less the median security's
-- usual_step DOUBLE Mean size of the 30 log changes before, for a period as long as the jump's
-- later_step DOUBLE The same during the wait
-- verdict VARCHAR real, reverted, unlisted_split, unlisted_spin_off, new_unit or undoes_last; null while the wait lasts
-- factor DOUBLE What base_price was divided by, at no loss to the holder; 1 for a real move
WITH listed AS MATERIALIZED (
    SELECT security_id, date, product(factor ORDER BY factor) AS factor FROM listed_breaks GROUP BY ALL
),
steps AS NOT MATERIALIZED (
    SELECT security_id, date, previous_date, move, base_price, step + ln(coalesce(factor, 1)) AS step, date - previous_date <= 5 AS is_daily
    FROM traded_prices
    LEFT JOIN listed USING (security_id, date)
    WHERE traded_prices.step <> 0
),
large AS MATERIALIZED (
    FROM steps WHERE abs(step) > if(is_daily, 0.15, 0.4)
),
market AS (
    SELECT date, is_daily, median(step) AS market_step
    FROM steps
    SEMI JOIN large USING (date, is_daily)
    GROUP BY ALL
    HAVING count(*) >= 10
),
-- The closes around each large step. After a run of repeats, a step is as old as the run.
around AS MATERIALIZED (
    SELECT
        wanted.security_id, jump, move - jump AS place, steps.date, step, base_price,
        steps.date - coalesce(lag(steps.date) OVER (PARTITION BY wanted.security_id, jump ORDER BY move), previous_date) AS days,
        sqrt(if(days <= 5, 1, days * 5 / 7)) AS scale
    FROM (SELECT security_id, move AS jump, unnest(range(move - 30, move + 4)) AS move FROM large) AS wanted
    JOIN steps USING (security_id, move)
),
measured AS (
    SELECT
        security_id, jump AS move,
        any_value(scale) FILTER (place = 0) AS scale,
        -- Capped, so that one bad tick does not hide the next, and with two steps of 1.5% for a short history.
        (coalesce(sum(least(abs(step) / around.scale, 0.1)::DECIMAL(18, 12)) FILTER (place < 0), 0)::DOUBLE + 0.03)
            / (count(*) FILTER (place < 0) + 2) AS daily_step,
        list(step ORDER BY place) FILTER (place > 0) AS next_steps,
        list(around.scale ORDER BY place) FILTER (place > 0) AS next_scales,
        list(date ORDER BY place) FILTER (place > 0) AS next_dates,
        list(step ORDER BY place DESC) FILTER (place < 0) AS last_steps
    FROM around
    GROUP BY security_id, jump
),
jumps AS (
    SELECT
        *,
        step - coalesce(market_step, 0) AS own_step,
        greatest(daily_step, 0.005) * scale AS usual_step,
        CASE WHEN NOT is_daily OR next_dates[1] >= date + 7 THEN 1 WHEN next_dates[2] >= date + 7 THEN 2 ELSE 3 END AS wait
    FROM large
    JOIN measured USING (security_id, move)
    LEFT JOIN market USING (date, is_daily)
    WHERE if(
        is_daily,
        abs(own_step) > least(greatest(10 * usual_step, 0.15), 0.35),
        abs(own_step) > 2 OR abs(own_step) > greatest(if(own_step < 0, 15, 10) * usual_step, 0.5) AND coalesce(market_step, 0) > -0.05
    )
),
chained AS (
    SELECT *, count(*) FILTER (is_first) OVER (PARTITION BY security_id ORDER BY move) AS episode
    FROM (SELECT *, coalesce(move > lag(move + wait) OVER (PARTITION BY security_id ORDER BY move), true) AS is_first FROM jumps)
),
episodes AS (
    SELECT
        security_id, min(date) AS date, bool_and(is_daily) AS is_daily,
        arg_min(base_price, move) AS first_price,
        arg_min(step, move) AS first_step,
        arg_min(usual_step, move) AS usual_step,
        arg_min(coalesce(market_step, 0), move) AS market_step,
        arg_min(last_steps, move) AS last_steps,
        sum(own_step ORDER BY move) AS net_step,
        list(own_step) AS own_steps,
        sum(step ORDER BY move) AS whole_step,
        arg_max_null(next_dates[wait], move) AS settled_on,
        arg_max_null(list_sum(next_steps[:wait]), move) AS drift,
        arg_max_null(list_avg([abs(next_steps[i]) / next_scales[i] FOR i IN range(1, wait + 1)]), move) * arg_min(scale, move) AS later_step
    FROM chained
    GROUP BY security_id, episode
),
described AS (
    SELECT
        *,
        abs(net_step) / usual_step AS surprise,
        later_step / usual_step AS unrest,
        list_bool_or([abs(own_step - net_step) < 0.1 FOR own_step IN own_steps]) AS is_one_blow,
        [
            sign(-net_step) * ln(ratio) FOR ratio IN [1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50, 100, 1000]
            IF abs(abs(net_step) - ln(ratio)) < least(if(ratio < 2, 2, 4) * usual_step, if(ratio < 100, 0.12, 0.5))
        ][1] AS split_step,
        -- A rise that only makes up for a recent fall is no reverse split.
        coalesce(list_max([-list_sum(last_steps[:i]) FOR i IN range(1, if(is_daily, 31, 3))]), 0) AS recent_fall
    FROM episodes
),
judged AS (
    SELECT
        *,
        CASE
            WHEN settled_on IS NULL THEN NULL
            WHEN least(abs(whole_step), abs(whole_step + drift)) < abs(first_step) / 3 THEN 'reverted'
            WHEN abs(split_step) > 4.6 THEN 'new_unit'
            -- Bad news often comes in several blows, with a falling market, or with restless days after it.
            WHEN NOT is_one_blow THEN 'real'
            WHEN net_step > 0 THEN if(
                net_step - recent_fall > 0.35 AND (net_step > 0.95 OR split_step < -0.69 AND surprise > 10), 'unlisted_split', 'real'
            )
            WHEN split_step > 0.69 AND surprise > 12 AND unrest < if(is_daily, 4, 2) THEN 'unlisted_split'
            WHEN market_step < -0.03 OR unrest >= 3 THEN 'real'
            WHEN split_step > 0 AND surprise > 20 THEN 'unlisted_split'
            -- Most spin-offs take effect as a month begins.
            WHEN net_step < ln(0.65) AND surprise > 30 OR net_step < ln(0.8) AND surprise > 20 AND is_daily AND day(date) <= 4
                THEN 'unlisted_spin_off'
            ELSE 'real'
        END AS own_verdict,
        CASE
            WHEN own_verdict IN ('new_unit', 'unlisted_split', 'unlisted_spin_off') THEN exp(coalesce(split_step, -net_step))
            ELSE 1
        END AS own_factor
    FROM described
),
-- A jump back, as after a long run of bad ticks or when a split is listed late, is as real as the jump it undoes.
paired AS (
    SELECT
        *,
        lag(own_factor) OVER history AS last_factor,
        coalesce(date - lag(date) OVER history <= 70 AND abs(net_step / lag(net_step) OVER history + 1) < 0.25, false) AS mirrors_last
    FROM judged
    WINDOW history AS (PARTITION BY security_id, own_verdict IS DISTINCT FROM 'reverted' ORDER BY date)
),
-- Of a run of jumps back and forth, every second one undoes another.
counted AS (
    SELECT *, row_number() OVER (PARTITION BY security_id, run, own_verdict = 'reverted' ORDER BY date) % 2 = 0 AND own_verdict <> 'reverted' AS undoes_last
    FROM (
        SELECT *, count(*) FILTER (NOT mirrors_last AND own_verdict IS DISTINCT FROM 'reverted') OVER (PARTITION BY security_id ORDER BY date) AS run
        FROM paired
    )
)
SELECT
    security_id, date, settled_on,
    first_price / exp(first_step) * (
        SELECT coalesce(product(factor ORDER BY listed.date), 1) FROM listed WHERE listed.security_id = counted.security_id AND listed.date <= counted.date
    ) AS level_before,
    first_step, net_step, usual_step, later_step,
    if(undoes_last AND own_verdict <> 'new_unit', 'undoes_last', own_verdict) AS verdict,
    if(undoes_last, 1 / last_factor, own_factor) AS factor
FROM counted
