-- What period each regular payment covers, and at what annual rate. The index, the suspensions and the outlook all
-- read it here. A payment is read twice: with what was known on its day, and as the next payment settles it.
--
-- key: whole_id
-- carries: whole_id, security_id, known_on, due_on, base_amount, gap, stated_frequency, frequency, evidence
-- reading VARCHAR On its day: whole (one period's dividend), pro_rated, in_advance (several periods at once) or extra (in a period that is already covered)
-- period_amount DOUBLE The dividend for one whole period: its own amount, or else the rate that it leaves in force. Times frequency, it is the annual rate
-- ratio DOUBLE That annual rate over the last one that stands
-- next_due_on DATE When the next regular payment should go ex, allowing for any that were paid in advance
-- run_length INTEGER The payments in an unbroken rhythm up to this one
-- settled_on DATE The day on which the next payment became known; null for the latest
-- settled_reading VARCHAR The reading from that day on. It may also be one_off: an amount that came straight back
-- settled_frequency INTEGER The frequency from that day on
-- settled_amount DOUBLE The period_amount from that day on
-- settled_ratio DOUBLE The ratio from that day on
-- follows_silence BOOLEAN Whether it came over 200 days after it was due
WITH listings AS (
    SELECT security_id, max(end_date) AS listed_until FROM securities GROUP BY ALL
),
first_counts AS (
    SELECT security_id, min(date) AS counted_from FROM share_counts GROUP BY ALL
),
-- A special of just a few periods' dividend may be those periods paid in advance. It is one if they do not come.
specials AS (
    SELECT whole_id, floor(extras.base_amount / regular.base_amount + 0.01) AS n_periods
    FROM (FROM payment_bases WHERE kind = 'special' OR payment_id IN (SELECT payment_id FROM inferred_specials)) AS extras
    ASOF JOIN (
        FROM payment_rhythms
        WHERE gap IS NOT NULL
        QUALIFY due_on = max(due_on) OVER (PARTITION BY security_id, known_on)
    ) AS regular ON regular.security_id = extras.security_id AND extras.known_on >= regular.known_on
    WHERE extras.known_on <= regular.due_on + 365 // regular.frequency + 14
        AND extras.base_amount / regular.base_amount BETWEEN 0.99 AND regular.frequency + 1.5
        -- It may be at next year's higher rate.
        AND extras.base_amount / regular.base_amount / floor(extras.base_amount / regular.base_amount + 0.01) < 1.12
),
-- So may a row that was dropped as a copy, if it has an ex-date of its own.
twins AS (
    SELECT kept.payment_id AS whole_id, count(DISTINCT copy.due_on) AS n_periods
    FROM (FROM payment_copies WHERE reason = 'repeat')
    JOIN linked_payments AS copy USING (payment_id)
    JOIN linked_payments AS kept ON kept.payment_id = winner_id
    WHERE abs(copy.due_on - kept.due_on) >= 5 AND copy.amount = kept.amount AND copy.pay_date IS DISTINCT FROM kept.pay_date
    GROUP BY ALL
),
advances AS (
    SELECT whole_id, sum(n_periods)::INTEGER AS n_prepaid FROM (FROM specials UNION ALL FROM twins) GROUP BY ALL
),
graded AS (
    SELECT
        *,
        -- The decimals that the board, or a division, left.
        len(rtrim(split_part(format('{:.6f}', amount), '.', 2), '0')) AS decimals,
        -- Boards go down to eighths of a cent. Amounts that a vendor worked out from prices miss them narrowly.
        decimals >= 4 AND amount > 0.02
            AND abs(amount - round(800 * amount) / 800) > if(amount > 0.1 AND amount <> round(amount, 5), 1e-6, 4e-5) AS is_uneven,
        decimals < 4 OR abs(800 * amount - round(800 * amount)) < 1e-4 AS is_round,
        -- A split leaves uneven amounts too.
        round(base_amount / amount, 6) AS basis
    FROM payment_rhythms
    WHERE gap IS NOT NULL OR NOT is_in_between
),
lagged AS (
    SELECT
        *,
        lag(if(is_in_between, NULL, base_amount) IGNORE NULLS) OVER history AS last_amount,
        lag(if(is_in_between, NULL, base_amount), 2 IGNORE NULLS) OVER history AS earlier_amount,
        bool_and(is_round OR is_in_between) OVER (history ROWS BETWEEN 2 PRECEDING AND 1 PRECEDING) AS were_even,
        is_uneven AND were_even AND basis = lag(basis) OVER history AS is_odd,
        is_uneven AND basis = lead(basis) OVER history AND lead(is_round) OVER history AS was_odd,
        lag(if(is_in_between, NULL, frequency) IGNORE NULLS) OVER history AS last_frequency,
        lag(evidence) OVER history = 'confirmed' AND frequency = last_frequency AS keeps_rhythm,
        lead(known_on) OVER history AS settled_on,
        lead(due_on) OVER history - due_on AS next_gap,
        lead(base_amount) OVER history / base_amount AS next_step,
        lead(frequency) OVER history AS next_frequency,
        lead(evidence) OVER history AS next_evidence,
        known_on - (SELECT min(known_on) FROM payment_rhythms) AS days_into_feed,
        row_number() OVER history AS place
    FROM graded
    WINDOW history AS (PARTITION BY security_id ORDER BY due_on)
),
on_the_day AS (
    SELECT
        *,
        base_amount / last_amount AS step,
        gap * frequency / 365 AS periods_since,
        last_amount / earlier_amount BETWEEN 0.998 AND 1.3 AS was_steady,
        abs(last_amount / earlier_amount - 1) < 0.002 AS stood_still,
        floor(least(step, 100) + 0.01)::INTEGER AS times,
        times BETWEEN 2 AND frequency + 1 AND step / times < 1.12 AND periods_since < 1.5 AS is_multiple,
        listed_until - due_on BETWEEN -5 AND least(45, 300 / frequency) AS is_leaving,
        CASE
            WHEN is_vouched OR NOT coalesce(keeps_rhythm AND was_steady, false) THEN 'whole'
            WHEN is_multiple AND step - times < 0.01 AND periods_since < 0.8 THEN 'in_advance'
            WHEN step < 0.98 AND periods_since < 1.5 AND (is_odd OR is_leaving AND (were_even OR stood_still)) THEN 'pro_rated'
            -- The old rate, for a longer period than usual.
            WHEN is_odd AND step > 1.15 AND abs(step - periods_since) < 0.04 THEN 'pro_rated'
            ELSE 'whole'
        END AS reading
    FROM lagged
    LEFT JOIN listings USING (security_id)
    LEFT JOIN first_counts USING (security_id)
    LEFT JOIN advances USING (whole_id)
),
settled AS (
    SELECT
        *,
        -- The first payment of a new rhythm often comes on the old one's date, and only the next shows it.
        if(
            next_frequency <> frequency AND next_gap < 450 AND (
                evidence <> 'confirmed' OR abs(ln(next_step)) < abs(ln(next_step * next_frequency / frequency))
                    AND (abs(ln(step)) > 0.22 OR periods_since NOT BETWEEN 0.6 AND 1.4 OR next_frequency = last_frequency)
            ) OR frequency IS NULL AND next_gap < 450,
            next_frequency, frequency
        ) AS settled_frequency,
        next_gap * settled_frequency / 365 AS periods_until,
        step * next_step AS both_steps,
        CASE
            WHEN is_in_between THEN 'extra'
            WHEN is_vouched OR settled_on IS NULL THEN reading
            WHEN place = 1 AND next_step < 1 / 3 THEN 'extra'
            WHEN place = 1 AND periods_until < 1.5 AND (
                -- In the feed's first months, a firm's first row is seldom its first dividend.
                was_odd AND abs(ln(next_step)) > if(days_into_feed > 100, 0.03, 0.15)
                -- A round amount may be a rate, unless the stock is as new as its dividend.
                OR next_step NOT BETWEEN 0.93 AND 1.08 AND counted_from BETWEEN due_on - 200 AND settled_on AND days_into_feed > 400
            ) THEN 'pro_rated'
            WHEN abs(ln(next_step)) < 0.002 OR settled_frequency <> last_frequency THEN 'whole'
            WHEN reading = 'pro_rated' AND both_steps < 0.9 AND periods_until < 1.5 THEN 'whole'
            WHEN step > 1.8 AND next_step < 0.8 AND periods_until + periods_since BETWEEN step + 0.3 AND step + 1.6
                THEN 'in_advance'
            WHEN reading <> 'whole' THEN reading
            -- A board does not raise for one payment, nor cut a little for one. It may well cut deeply for one.
            WHEN frequency >= 4 AND periods_until < 1.5 AND abs(ln(step)) > 0.002 AND (
                abs(ln(both_steps)) < 0.002 AND step > if(stood_still, 0.85, 1.15)
                OR stood_still AND both_steps BETWEEN 1 AND 1.25 AND next_step < 0.99
            ) THEN 'one_off'
            ELSE 'whole'
        END AS settled_reading
    FROM on_the_day
),
rates AS (
    SELECT
        *,
        if(settled_reading = 'whole', {
            amount: base_amount, frequency: settled_frequency, is_sure: 'confirmed' IN (evidence, next_evidence)
        }, NULL) AS own_rate,
        -- A change that its own day did not see is news when the next payment bears it out.
        lag(if(reading = 'whole', own_rate, NULL) IGNORE NULLS) OVER history AS known_rate,
        lag(own_rate IGNORE NULLS) OVER history AS settled_rate,
        if(reading = 'whole', base_amount, last_amount) AS period_amount,
        round(365 / coalesce(frequency, 1))::INTEGER AS period,
        -- A dividend that was brought forward leaves the next in its old place.
        list_max([
            if(lag(frequency) OVER history = frequency, lag(due_on) OVER history + 2 * period, NULL),
            if(lag(frequency, 2) OVER history = frequency, lag(due_on, 2) OVER history + 3 * period, NULL),
            if(lag(frequency, 3) OVER history = frequency, lag(due_on, 3) OVER history + 4 * period, NULL)
        ]) AS usual_place,
        CASE
            WHEN is_multiple AND keeps_rhythm THEN due_on - gap::INTEGER + (times + 1) * period
            WHEN usual_place > due_on + period + 2 * period // 5 AND keeps_rhythm THEN usual_place
            ELSE due_on + period
        END + least(coalesce(n_prepaid, 0), frequency + 1) * period AS next_due_on,
        CASE
            WHEN settled_reading = 'in_advance' THEN due_on + next_gap::INTEGER
            WHEN settled_frequency = frequency THEN next_due_on
            ELSE due_on + 365 // coalesce(settled_frequency, 1)
        END AS settled_due_on
    FROM settled
    WINDOW history AS (PARTITION BY security_id ORDER BY due_on)
),
timed AS (
    SELECT
        *,
        least(
            due_on - lag(settled_due_on) OVER (PARTITION BY security_id ORDER BY due_on),
            -- The first payment of a slower rhythm may cover the time since the last.
            if(frequency < last_frequency AND step * frequency / last_frequency > 0.9, gap - period, NULL)
        ) AS days_late,
        -- Each ratio is a pair: as known on the day, and as settled.
        [base_amount / known_rate['amount'], base_amount / settled_rate['amount']] AS steps,
        [frequency / known_rate['frequency'], settled_frequency / settled_rate['frequency']] AS quickenings,
        [known_rate['is_sure'], settled_rate['is_sure']] AS are_sure,
        [
            CASE
                WHEN [reading, settled_reading][i] <> 'whole' THEN 1
                -- To learn a frequency that was only a guess changes no rate.
                WHEN quickenings[i] <> 1 AND (are_sure[i] OR abs(ln(steps[i] * quickenings[i])) < abs(ln(steps[i])))
                    THEN steps[i] * quickenings[i]
                -- A fall to the nearest cent is rounding, as after a split.
                WHEN steps[i] BETWEEN 0.95 AND 1 AND decimals <= 2 AND amount / steps[i] - amount < 0.00501 THEN 1
                ELSE steps[i]
            END
            FOR i IN [1, 2]
        ] AS ratios
    FROM rates
),
runs AS (
    SELECT
        *,
        max(if(coalesce(days_late > greatest(45, period // 3), true), place, NULL))
            OVER (PARTITION BY security_id ORDER BY due_on ROWS UNBOUNDED PRECEDING) AS run_start
    FROM timed
)
SELECT
    whole_id, security_id, known_on, due_on, base_amount, gap, stated_frequency, frequency, evidence, reading, period_amount,
    ratios[1] AS ratio,
    next_due_on,
    place - run_start + 1 AS run_length,
    settled_on, settled_reading, settled_frequency,
    if(settled_reading = 'whole', base_amount, coalesce(last_amount, base_amount * next_step)) AS settled_amount,
    ratios[2] AS settled_ratio,
    coalesce(days_late > 200, false) AS follows_silence
FROM runs
UNION ALL BY NAME
SELECT
    whole_id, security_id, known_on, due_on, base_amount, stated_frequency, frequency, evidence,
    'extra' AS reading, 'extra' AS settled_reading, frequency AS settled_frequency, false AS follows_silence
FROM payment_rhythms
WHERE gap IS NULL AND is_in_between
