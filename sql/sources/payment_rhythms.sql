-- How many times a year the firm pays, as known at each regular payment. The gaps, the amounts and the source's
-- frequency are three witnesses, and it takes two of them to change a rhythm.
--
-- layer: staging
-- key: whole_id
-- carries: whole_id, security_id, due_on, base_amount, amount, is_vouched
-- known_on DATE The declaration date; the ex-date where there is none, or where it is over 200 days ahead
-- gap INTEGER Days since the ex-date of the regular payment before; null for the first, and for one in a period that is already covered
-- stated_frequency INTEGER Payments a year, as the source says
-- frequency INTEGER Payments a year; null for a large payment that may be a special, until another bears it out
-- evidence VARCHAR What the frequency rests on: confirmed (two witnesses), one_sign, or assumed (a first payment is taken to be quarterly)
-- is_in_between BOOLEAN Whether it falls in a period that is already covered, or the next payment showed that it did
WITH regular AS (
    SELECT
        whole_id, security_id, due_on, base_amount, amount, kind, is_vouched, frequency,
        -- A lone payment declared far ahead has a wrong date, and would hide those in between.
        if(due_on - coalesce(lag(due_on) OVER (together ORDER BY due_on), known_on) > 200, due_on, known_on) AS declared_on,
        if(
            count(*) OVER together >= 3,
            365 * (count(*) OVER together - 1) / nullif(max(due_on) OVER together - min(due_on) OVER together, 0),
            NULL
        ) AS scheduled
    FROM whole_payments
    -- That one rule looks at the next payment, which nobody knew on the day.
    ANTI JOIN (SELECT payment_id AS whole_id FROM inferred_specials WHERE rule <> 'outsized_first') USING (whole_id)
    WINDOW together AS (PARTITION BY security_id, known_on)
),
ordered AS MATERIALIZED (
    SELECT
        * RENAME (declared_on AS known_on),
        row_number() OVER history AS place,
        coalesce(due_on - max(due_on) OVER (history ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) < 14, false) AS is_covered
    FROM regular
    WINDOW history AS (PARTITION BY security_id ORDER BY declared_on, due_on, base_amount, whole_id)
),
-- An extra that passed for a dividend shows once the next one comes on time, with an amount like the one before.
flanked AS (
    SELECT
        *,
        coalesce(
            lead(due_on) OVER history - lag(due_on) OVER history
                <= 1.35 * (lag(due_on) OVER history - lag(due_on, 2) OVER history)
                AND abs(ln(lead(base_amount) OVER history / lag(base_amount) OVER history)) < 0.4
                AND least(
                    abs(ln(base_amount / lag(base_amount) OVER history)), abs(ln(base_amount / lead(base_amount) OVER history))
                ) > 0.1
                AND NOT is_vouched,
            false
        ) AS was_extra
    FROM ordered
    WHERE NOT is_covered
    WINDOW history AS (PARTITION BY security_id ORDER BY place)
),
spaced AS (
    SELECT
        *,
        due_on - lag(if(was_extra, NULL, due_on) IGNORE NULLS) OVER history AS gap,
        base_amount / lag(if(was_extra, NULL, base_amount) IGNORE NULLS) OVER history AS step,
        base_amount / lag(if(was_extra, NULL, base_amount), 2 IGNORE NULLS) OVER history AS two_steps,
        -- Three and six a year are too near their neighbours for one cell to establish.
        if(frequency IN (1, 2, 4, 12) OR frequency IN (3, 6) AND frequency = lag(frequency) OVER history, frequency, NULL)
            AS stated
    FROM flanked
    WINDOW history AS (PARTITION BY security_id ORDER BY place)
),
classed AS (
    SELECT
        *,
        CASE
            WHEN stated IN (3, 6) AND gap * stated / 365 BETWEEN 0.8 AND 1.2 THEN stated
            WHEN gap < 45 THEN 12 WHEN gap < 137 THEN 4 WHEN gap < 274 THEN 2 WHEN gap < 450 THEN 1
        END AS shown,
        coalesce(gap * shown / 365 BETWEEN 0.8 AND 1.2, false) AS fits,
        kind = 'unflagged' AND amount >= 2 AND NOT is_vouched AS may_be_special,
        -- After years away, the firm may come back with another rhythm, and the old one is only a guess.
        count(*) FILTER (gap >= 450) OVER (PARTITION BY security_id ORDER BY place) AS era
    FROM spaced
),
-- What the payments show with no regard to the rhythm so far.
habits AS (
    SELECT
        *,
        lag(if(was_extra, NULL, gap) IGNORE NULLS) OVER history AS last_gap,
        coalesce(abs(gap - lag(if(was_extra, NULL, gap), 2 IGNORE NULLS) OVER history) <= 25, true)
            AND coalesce(abs(last_gap - lag(if(was_extra, NULL, gap), 3 IGNORE NULLS) OVER history) <= 25, true) AS is_as_before,
        lag(if(was_extra, NULL, coalesce(shown, 0)) IGNORE NULLS) OVER history AS last_shown,
        CASE
            WHEN stated = shown THEN stated
            -- An interim and a final dividend divide the year unevenly.
            WHEN abs(gap + last_gap - 365) <= 25 AND least(gap, last_gap) > 105 AND is_as_before THEN 2
            -- Holes lengthen a gap or two, and payments that are brought forward shorten them.
            WHEN shown = last_shown AND (
                shown = 4 OR shown = 1 OR shown = lag(if(was_extra, NULL, coalesce(shown, 0)), 2 IGNORE NULLS) OVER history
                OR shown = 2 AND abs(gap + last_gap - 365) <= 25
            ) THEN shown
        END AS confirmed,
        CASE
            WHEN gap IS NULL OR gap >= 450 THEN stated
            WHEN stated IS NOT NULL THEN if(fits AND shown = 1, 1, NULL)
            WHEN shown = 12 AND last_gap BETWEEN 45 AND 449 THEN NULL
            WHEN may_be_special OR shown = 12 THEN if(abs(gap - 365 / shown) <= 20 AND step BETWEEN 0.8 AND 1.25, shown, NULL)
            -- Holes only lengthen gaps, so the shorter of two is believed.
            ELSE greatest(shown, if(last_gap >= 45, nullif(last_shown, 0), NULL))
        END AS hinted
    FROM classed
    WINDOW history AS (PARTITION BY security_id ORDER BY place)
),
expected AS (
    SELECT
        *,
        coalesce(
            lag(if(was_extra, NULL, confirmed) IGNORE NULLS) OVER history,
            lag(if(was_extra, NULL, hinted) IGNORE NULLS) OVER history
        ) AS habit
    FROM habits
    WINDOW history AS (PARTITION BY security_id ORDER BY place)
),
-- Another rhythm is believed at once if the amount moved in step with it, now or one payment ago.
-- With the old amount, a long gap is a hole in the feed, and another frequency is a wrong cell.
decided AS (
    SELECT
        *,
        CASE
            WHEN round(scheduled) >= 11 AND habit < 12 THEN 12
            WHEN stated IS NOT NULL THEN stated
            WHEN fits THEN shown
        END AS claimed,
        [each * claimed / habit FOR each IN [step, two_steps] IF abs(ln(each)) > 0.35] AS annual_steps,
        CASE
            WHEN gap >= 450 THEN if(stated = habit, stated, NULL)
            WHEN stated = shown AND claimed = stated THEN stated
            WHEN claimed <> habit AND list_bool_or([
                each BETWEEN if(stated IS NULL, 0.8, 0.65) AND if(stated IS NULL AND claimed < 3 * habit, 1.3, 1.6)
                FOR each IN annual_steps
            ]) THEN claimed
            WHEN confirmed IS NOT NULL THEN confirmed
            WHEN fits AND shown = habit THEN habit
            -- No hole shortens a gap: a new amount that is repeated early is on a quicker rhythm.
            WHEN fits AND shown > habit AND stated IS NULL AND abs(ln(step)) < 0.002 AND abs(ln(two_steps)) > 0.35 THEN shown
        END AS verdict
    FROM expected
),
carried AS (
    SELECT
        whole_id, security_id, place, gap, was_extra,
        coalesce(verdict, lag(if(was_extra, NULL, verdict) IGNORE NULLS) OVER lately) AS sure,
        coalesce(
            hinted, lag(if(was_extra, NULL, hinted) IGNORE NULLS) OVER lately,
            lag(if(was_extra, NULL, verdict) IGNORE NULLS) OVER history, lag(if(was_extra, NULL, hinted) IGNORE NULLS) OVER history
        ) AS guessed,
        coalesce(sure, guessed, if(amount < 2, 4, NULL)) AS found,
        CASE WHEN sure IS NOT NULL THEN 'confirmed' WHEN guessed IS NOT NULL THEN 'one_sign' ELSE 'assumed' END AS basis
    FROM decided
    WINDOW history AS (PARTITION BY security_id ORDER BY place), lately AS (PARTITION BY security_id, era ORDER BY place)
)
SELECT
    whole_id, ordered.security_id, due_on, base_amount, amount, is_vouched, known_on, gap,
    nullif(frequency, 0) AS stated_frequency,
    if(is_covered, last(found IGNORE NULLS) OVER history, found) AS frequency,
    coalesce(last(basis IGNORE NULLS) OVER history, 'assumed') AS evidence,
    is_covered OR was_extra AS is_in_between
FROM ordered
LEFT JOIN carried USING (whole_id)
WINDOW history AS (PARTITION BY ordered.security_id ORDER BY ordered.place ROWS UNBOUNDED PRECEDING)
