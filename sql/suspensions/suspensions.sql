-- Suspensions of common dividends. Reports with no dividend between them are of one suspension, which has one
-- row, or two if it was inferred before it was confirmed.
--
-- key: firm_id, date
-- carries: firm_id
-- date DATE The day it was announced or, if inferred, could be known
-- carries: ticker, name, industry, status, origin, evidence, link
-- end_date DATE The day of the next regular dividend or of an announced resumption; null while there is none
-- last_dividend_date DATE The day on which the firm last declared a regular dividend before it
-- in_index BOOLEAN Whether the with_suspensions variant counts zeros from this row
WITH cases AS (
    FROM suspension_cases WHERE reason IS NULL
),
payments AS MATERIALIZED (
    SELECT
        firm_id,
        coalesce(declaration_date, ex_date) AS known_on,
        bool_or(declaration_date IS NOT NULL) AS is_dated,
        min(ticker) AS ticker, min(name) AS name, min(industry) AS industry
    FROM screened_payments
    ANTI JOIN inferred_specials USING (payment_id)
    WHERE reason IS NULL AND kind <> 'special' AND firm_id IN (SELECT firm_id FROM cases)
    GROUP BY firm_id, known_on
),
placed AS (
    SELECT
        cases.* REPLACE (coalesce(cases.ticker, payments.ticker) AS ticker),
        name, industry, known_on AS last_dividend_date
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
)
SELECT
    firm_id, date, ticker, name, industry, status, origin, evidence, link, end_date, last_dividend_date,
    coalesce(
        -- Any later, and the firm has no dividend a year earlier to fall from.
        date - last_dividend_date <= 548
        AND date = min(date) FILTER (status = 'confirmed' OR use_inferred) OVER (PARTITION BY firm_id, last_dividend_date),
        false
    ) AS in_index
FROM kept, suspension_rules
