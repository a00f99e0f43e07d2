-- The dividends under a ticker at which another firm's could begin: after a silence, at a new rhythm, or near a step in
-- the share count. It reads the rows as reported, since identity is settled before they are mended.
--
-- layer: staging
-- key: symbol, due_on
-- carries: symbol
-- due_on DATE The ex-date, or else the declaration date
-- known_on DATE The declaration date, or else the ex-date
-- last_due_on DATE The same as due_on, for the dividend before
-- change DOUBLE Log change in the amount per share
-- is_silent BOOLEAN Whether a payment was missed in between
-- was_steady BOOLEAN Whether the two amounts before were alike
-- was_regular BOOLEAN Whether the dividends before kept to a schedule
-- stays BOOLEAN Whether the next amount is like this one; null if there is none yet
-- has_new_amount BOOLEAN Whether the amount moved by a fifth, with no split in between
-- has_new_rhythm BOOLEAN Whether it is off the old schedule, or states another frequency
-- has_new_rate BOOLEAN Whether a steady new schedule begins, at 2.5 times the annual rate or at two fifths of it
-- comes_oftener BOOLEAN Whether the dividends from here on come more often
-- leaps BOOLEAN Whether it ends a silence at ten times the largest amount so far, and is no extra
-- starts_anew BOOLEAN Whether three or more dividends came before, and another schedule follows
WITH symbols AS MATERIALIZED (SELECT DISTINCT ticker, symbol FROM ticker_mentions),
payments AS (
    SELECT
        symbol, coalesce(ex_date, declaration_date) AS due_on, min(least(declaration_date, ex_date)) AS known_on,
        max(amount) AS amount, max(frequency) AS frequency, bool_or(vouched.row NOT NULL) AS is_vouched
    FROM raw_announcements
    JOIN symbols USING (ticker)
    LEFT JOIN (SELECT file, row FROM corrections WHERE record = 'announcement') AS vouched USING (file, row)
    WHERE security_id IS NULL AND kind IN ('regular', 'unflagged') AND amount > 0 AND due_on NOT NULL
    GROUP BY ALL
),
spaced AS (
    SELECT
        *,
        lag(due_on) OVER history AS last_due_on,
        due_on - last_due_on AS gap,
        last_due_on - lag(due_on, 2) OVER history AS last_gap,
        coalesce((last_due_on - lag(due_on, 3) OVER history) / 2, last_gap, 365) AS usual_gap,
        lead(due_on) OVER history - due_on AS next_gap,
        lead(due_on, 2) OVER history - lead(due_on) OVER history AS gap_after,
        row_number() OVER history - 1 AS n_earlier,
        ln(amount / lag(amount) OVER history) AS change,
        max(amount) OVER (history ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS largest,
        frequency <> lag(frequency) OVER history AS has_new_frequency,
        -- An extra or a stub differs from the payments on both sides of it.
        abs(ln(lag(amount) OVER history / lag(amount, 2) OVER history)) < 0.15 AS was_steady,
        abs(ln(lead(amount) OVER history / amount)) < 0.15 AS stays
    FROM payments
    WINDOW history AS (PARTITION BY symbol ORDER BY due_on)
),
turns AS (
    SELECT
        *,
        CASE WHEN usual_gap < 45 THEN 30.44 WHEN usual_gap < 137 THEN 91.31 WHEN usual_gap < 274 THEN 182.6 ELSE 365.25 END AS period,
        list_filter([30.44, 91.31, 182.6, 365.25], lambda days: abs(next_gap / days - 1) < 0.2)[1] AS next_period,
        gap > 1.5 * period + 30 AS is_silent,
        abs(last_gap / period - 1) < 0.2 AND abs(usual_gap / period - 1) < 0.2 AS was_regular,
        has_new_frequency OR abs(gap - period * greatest(round(gap / period), 1)) > least(period / 3, 30) AS has_new_rhythm,
        was_regular AND stays AND next_period <> period AND abs(gap_after / next_period - 1) < 0.2
            AND abs(change + ln(period / next_period)) > 0.9 AS has_new_rate,
        abs(change) > 0.2 AND NOT EXISTS (
            FROM raw_splits JOIN symbols USING (ticker) WHERE symbol = spaced.symbol AND date BETWEEN last_due_on AND due_on
        ) AS has_new_amount
    FROM spaced
    WHERE NOT is_vouched AND known_on > last_due_on AND (is_silent OR has_new_rate OR symbol IN (SELECT symbol FROM count_steps))
)
SELECT
    symbol, due_on, known_on, last_due_on, change, is_silent, was_steady, was_regular, stays,
    has_new_amount, has_new_rhythm, has_new_rate,
    next_period < period AS comes_oftener,
    is_silent AND amount >= 10 * largest AND has_new_amount AND stays IS NOT false AS leaps,
    n_earlier >= 3 AND (has_new_frequency OR stays AND next_period NOT NULL AND (has_new_rhythm OR next_period <> period))
        AS starts_anew
FROM turns
