-- Suspensions of common dividends. Reports with no dividend between them are of one suspension, which has one
-- row, or two if it was inferred before it was confirmed.
--
-- key: firm_id, date
-- carries: firm_id
-- date DATE The day it was announced or, if inferred, could be known
-- carries: ticker, name, industry, status, origin, evidence, link
-- end_date DATE The day of the next regular dividend or of an announced resumption; null while there is none
-- last_dividend_date DATE The day on which the firm last declared a regular dividend before it, or else its ex-date
-- in_index BOOLEAN Whether the index counts zeros from this row
-- withdrawn_on DATE The day on which the firm's next dividend showed an inferred suspension to be a hole in the feed
-- is_followed BOOLEAN Whether the firm's outlook counts it from this row: as in_index, and for firms outside the sample too
WITH cases AS (
    FROM suspension_cases WHERE reason IS NULL
),
regular_payments AS MATERIALIZED (
    SELECT
        firm_id, security_id, ticker, name, industry, declaration_date, known_on, due_on, base_amount, in_sample, run_length
    FROM screened_payments
    JOIN (SELECT whole_id AS payment_id, known_on, due_on, base_amount, in_sample FROM whole_payments) USING (payment_id)
    JOIN (SELECT whole_id AS payment_id, run_length FROM payment_periods) USING (payment_id)
    WHERE firm_id IN (SELECT firm_id FROM cases)
),
payments AS MATERIALIZED (
    SELECT
        firm_id,
        known_on,
        bool_or(declaration_date IS NOT NULL) AS is_dated, bool_or(in_sample) AS in_sample,
        min(ticker) AS ticker, min(name) AS name, min(industry) AS industry
    FROM regular_payments
    GROUP BY firm_id, known_on
),
placed AS (
    SELECT
        cases.* REPLACE (coalesce(cases.ticker, payments.ticker) AS ticker),
        name, industry, in_sample, known_on AS last_dividend_date
    FROM cases
    ASOF LEFT JOIN payments ON payments.firm_id = cases.firm_id AND cases.date >= known_on
),
ended AS (
    SELECT
        placed.* REPLACE (least(if(end_date <= date OR end_date > as_of, NULL, end_date), (
            SELECT min(known_on)
            FROM payments
            -- A dividend known only by its ex-date may have been declared before the suspension.
            WHERE payments.firm_id = placed.firm_id AND known_on > date + if(is_dated OR status = 'inferred', 0, 45)
        )) AS end_date)
    FROM placed, sample_rules
),
firsts AS (
    SELECT *
    FROM ended
    QUALIFY row_number() OVER (
        PARTITION BY firm_id, last_dividend_date, status ORDER BY date, origin <> 'review', origin, reference
    ) = 1
),
kept AS (
    SELECT *
    FROM firsts
    QUALIFY status = 'confirmed'
        OR row_number() OVER (PARTITION BY firm_id, last_dividend_date ORDER BY date, status) = 1
),
-- A firm that did suspend stays away for longer, or comes back with less. One that turned to a slower rhythm missed nothing.
holes AS (
    SELECT missed.firm_id, missed.date, next.known_on AS withdrawn_on
    FROM missed_dividends AS missed
    ASOF JOIN (
        FROM regular_payments QUALIFY row_number() OVER (PARTITION BY security_id, known_on ORDER BY due_on) = 1
    ) AS next ON next.security_id = missed.security_id AND missed.date < next.known_on
    WHERE next.run_length > 1 OR next.due_on - expected_on <= 1.5 * greatest(expected_on - last_ex_date, 91)
        AND next.base_amount >= 0.95 * (
            SELECT min(base_amount)
            FROM regular_payments AS earlier
            WHERE earlier.security_id = missed.security_id AND earlier.due_on BETWEEN last_ex_date - 320 AND last_ex_date
        )
),
judged AS (
    SELECT
        *,
        bool_and(status = 'inferred') OVER (PARTITION BY firm_id, last_dividend_date)
            AND (firm_id, date, end_date) IN (SELECT (firm_id, date, withdrawn_on) FROM holes) AS is_hole,
        coalesce(
            -- Any later, and the firm has no dividend a year earlier to fall from.
            date - last_dividend_date <= 548
            AND date = min(date) FILTER (status = 'confirmed' OR use_inferred) OVER (PARTITION BY firm_id, last_dividend_date),
            false
        ) AS is_followed
    FROM kept, suspension_rules
)
SELECT
    firm_id, date, ticker, name, industry, status, origin,
    if(is_hole, 'Withdrawn: the next dividend shows a hole in the feed. ' || evidence, evidence) AS evidence,
    link, end_date, last_dividend_date,
    is_followed AND in_sample AS in_index,
    if(is_hole, end_date, NULL) AS withdrawn_on,
    is_followed
FROM judged
