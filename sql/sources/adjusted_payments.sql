-- Cash dividends of firms in the sample, with the amount per share put on the basis before any split.
--
-- layer: staging
-- key: payment_id
-- carries: payment_id, security_id, amount, kind
-- known_on DATE The declaration date, or the ex-date where there is none
-- due_on DATE The ex-date, or failing that the pay or declaration date
-- base_amount DOUBLE The amount for one share held since before any split
WITH payments AS (
    SELECT
        payment_id, security_id, amount, kind,
        coalesce(declaration_date, ex_date) AS known_on,
        coalesce(ex_date, pay_date, declaration_date) AS due_on,
        coalesce(ex_date, declaration_date) AS basis_on,
        coalesce(pay_date, ex_date, declaration_date) AS settled_on
    FROM screened_payments
    WHERE reason IS NULL
),
-- An amount is for a share held the day before the ex-date.
by_ex_date AS (
    SELECT payments.*, amount * coalesce(factor, 1) AS base_amount
    FROM payments
    LEFT JOIN splits ON splits.security_id = payments.security_id AND basis_on > splits.date AND basis_on <= next_date
),
compared AS (
    SELECT
        *,
        base_amount / lag(base_amount) OVER (PARTITION BY security_id ORDER BY known_on, due_on, amount) AS change
    FROM by_ex_date
    SEMI JOIN splits ON splits.security_id = by_ex_date.security_id AND splits.date - known_on BETWEEN 0 AND 800
    WHERE kind <> 'special'
),
-- When a split falls between declaration and payment, vendors quote either basis. An amount that moved
-- by just the split's ratio is on the other one. Keeping the amount through a 3-for-2 split is a common raise.
restated AS (
    SELECT payment_id, min(if(basis_on > splits.date, 1 / ratio, ratio)) AS correction
    FROM compared
    JOIN splits ON splits.security_id = compared.security_id AND splits.date BETWEEN known_on AND settled_on + 7
    WHERE abs(ln(ratio)) > if(basis_on > splits.date, 0.69, 0.4)
        AND change * if(basis_on > splits.date, 1 / ratio, ratio) BETWEEN 0.95 AND 1.25
    GROUP BY ALL
)
SELECT
    payment_id, security_id, amount, kind, known_on, due_on,
    base_amount * coalesce(correction, 1) AS base_amount
FROM by_ex_date
LEFT JOIN restated USING (payment_id)
