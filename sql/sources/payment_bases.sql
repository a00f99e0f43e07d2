-- The amount of each firm's cash dividends on the basis before any split, and those that are in the wrong unit.
--
-- layer: staging
-- key: payment_id
-- carries: payment_id, security_id, amount, kind, frequency, is_vouched
-- known_on DATE The declaration date, or the ex-date where there is none
-- due_on DATE The ex-date, or failing that the pay or declaration date
-- base_amount DOUBLE The amount for one share held since before any split
-- true_amount DOUBLE The amount for one share held the day before the ex-date
-- unit DOUBLE What the amount was multiplied by, as 0.01 for cents
-- in_wrong_unit BOOLEAN Whether it is off from the firm's earlier amounts by a power of ten, and cannot safely be mended
-- in_sample BOOLEAN False for a firm that the index leaves out, such as a REIT or a foreign one
WITH payments AS (
    SELECT
        payment_id, security_id, amount, kind, frequency, code, is_vouched, reason IS NULL AS in_sample,
        coalesce(declaration_date, ex_date) AS known_on,
        coalesce(ex_date, pay_date, declaration_date) AS due_on,
        coalesce(ex_date, declaration_date) AS basis_on,
        coalesce(pay_date, ex_date, declaration_date) AS settled_on
    FROM screened_payments
    WHERE is_firm_dividend
),
bases AS (
    SELECT
        security_id, amounts_from,
        lead(amounts_from, 1, DATE '9999-12-31') OVER history AS amounts_until,
        product(ratio) OVER history AS stated_factor
    FROM splits
    WINDOW history AS (PARTITION BY security_id ORDER BY amounts_from, date)
),
-- An amount is for a share held the day before the ex-date. Those that users amend are, whatever the vendor does.
by_ex_date AS MATERIALIZED (
    SELECT
        payments.*,
        coalesce(factor, 1) AS factor,
        amount * coalesce(if(is_vouched, factor, stated_factor), 1) AS base_amount
    FROM payments
    LEFT JOIN bases ON bases.security_id = payments.security_id AND basis_on >= amounts_from AND basis_on < amounts_until
    LEFT JOIN splits ON splits.security_id = payments.security_id AND basis_on > splits.date AND basis_on <= next_date
),
-- A day's rows with different codes are the tax parts of one amount.
near_splits AS (
    SELECT
        *,
        count(DISTINCT coalesce(code, '')) OVER same_day = count(*) OVER same_day AS is_whole_day,
        if(is_whole_day, sum(base_amount::DECIMAL(38, 12)) OVER same_day, base_amount)::DOUBLE AS quoted
    FROM by_ex_date
    SEMI JOIN splits ON splits.security_id = by_ex_date.security_id AND splits.date - known_on BETWEEN 0 AND 800
    WHERE kind <> 'special'
    WINDOW same_day AS (PARTITION BY security_id, known_on, due_on)
),
compared AS (
    SELECT *, quoted / first(last_quoted) OVER (PARTITION BY security_id, known_on, due_on, quoted ORDER BY amount, payment_id) AS change
    FROM (
        SELECT *, lag(quoted) OVER (PARTITION BY security_id ORDER BY known_on, due_on, amount, payment_id) AS last_quoted
        FROM near_splits
    )
),
-- When a split falls between declaration and payment, vendors quote either basis. An amount that moved
-- by just the split's ratio is on the other one. Keeping the amount through a 3-for-2 split is a common raise.
requoted AS (
    SELECT payment_id, min(if(basis_on > splits.date, 1 / ratio, ratio)) AS correction
    FROM compared
    JOIN splits ON splits.security_id = compared.security_id AND splits.date BETWEEN known_on AND settled_on + 7
    WHERE NOT is_vouched AND abs(ln(ratio)) > if(basis_on > splits.date, 0.69, 0.4)
        AND change * if(basis_on > splits.date, 1 / ratio, ratio) BETWEEN 0.95 AND if(basis_on <= splits.date AND ratio >= 2, 1.4, 1.25)
    GROUP BY ALL
),
based AS MATERIALIZED (
    SELECT * REPLACE (base_amount * coalesce(correction, 1) AS base_amount) FROM by_ex_date LEFT JOIN requoted USING (payment_id)
),
-- Few firms' amounts span a factor of seven, and only those need the costly medians.
normed AS (
    SELECT
        *,
        quantile_disc(base_amount, 0.5) OVER (history ROWS BETWEEN 3 PRECEDING AND 1 PRECEDING) AS recent,
        quantile_disc(base_amount, 0.5) OVER (history ROWS BETWEEN 60 PRECEDING AND 1 PRECEDING) AS lasting,
        sum(base_amount) OVER (PARTITION BY security_id, due_on ORDER BY known_on) AS day_total,
        sum(base_amount::DECIMAL(38, 12)) OVER (
            PARTITION BY security_id ORDER BY known_on, due_on GROUPS BETWEEN 1 PRECEDING AND 1 PRECEDING
        )::DOUBLE AS last_total
    FROM based
    WHERE kind <> 'special' AND security_id IN (
        SELECT security_id FROM based WHERE kind <> 'special' GROUP BY ALL HAVING max(base_amount) > 7 * min(base_amount)
    )
    WINDOW history AS (PARTITION BY security_id ORDER BY known_on, due_on, base_amount, payment_id)
),
-- Boards do cut by nine tenths, to a round amount, and by more to a single cent, and come back from there.
slips AS (
    SELECT
        *,
        log10(if(base_amount > recent, base_amount, day_total) / recent) AS power,
        if(power > 0, recent * amount / base_amount, amount) * 100 AS lesser_cents,
        round(power) IN (-3, -2, -1, 2, 3) AND power - round(power) BETWEEN -0.1 AND 0.12
            AND NOT if(round(power) = -1, abs(4 * lesser_cents - round(4 * lesser_cents)), abs(lesser_cents - 1)) < 1e-6
            -- The large part of a dividend may be a hundred times its small ones.
            AND NOT (power > 0 AND coalesce(day_total / last_total BETWEEN 0.5 AND 2, true))
            -- A step towards an ordinary amount says that the earlier ones were wrong, and must not be undone.
            AND (round(power) = -1 OR abs(log10(amount / 0.3)) > abs(log10(amount / 0.3) - power))
            AS has_slipped
    FROM normed
),
-- A run of them lasts while the amounts stay there. The step back is no slip: it returns to the lasting level.
wrong_units AS (
    SELECT
        payment_id,
        10 ^ -round(last(if(has_slipped, power, NULL) IGNORE NULLS) OVER history) AS unit,
        -- A tenth may be a cut, and without a flag a hundred times may be a special.
        kind = 'regular' AND unit <> 10 AS is_mended
    FROM slips
    WINDOW history AS (PARTITION BY security_id ORDER BY known_on, due_on, base_amount, payment_id)
    QUALIFY NOT is_vouched AND (
        has_slipped AND abs(log10(base_amount / lasting)) > 0.5
        OR abs(log10(base_amount / lasting)) > 1.5
            AND abs(log10(base_amount / last(if(has_slipped, base_amount, NULL) IGNORE NULLS) OVER history)) < 0.3
    )
)
SELECT
    payment_id, security_id, amount, kind, frequency, is_vouched, known_on, due_on,
    if(is_mended, unit, 1) AS unit,
    based.base_amount * if(is_mended, unit, 1) AS base_amount,
    based.base_amount * if(is_mended, unit, 1) / factor AS true_amount,
    coalesce(NOT is_mended, false) AS in_wrong_unit,
    in_sample
FROM based
LEFT JOIN wrong_units USING (payment_id)
