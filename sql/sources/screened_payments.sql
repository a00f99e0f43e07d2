-- Every reported distribution, tied to its security, with the reason if it is no cash dividend of a firm in
-- the sample or if another row already reports it.
--
-- layer: staging
-- key: payment_id
-- carries: payment_id, source, file, row, security_id, ticker, firm_id, name, industry
-- carries: declaration_date, ex_date, pay_date, amount, kind, frequency, code, is_vouched, has_stale_date
-- reason VARCHAR Why the row is left out; null when it is kept
-- is_firm_dividend BOOLEAN True if it is kept, or is left out only because its firm is a REIT, is foreign or trades on another exchange
WITH copies AS (
    SELECT payment_id, max(reason) AS copy_reason FROM payment_copies GROUP BY ALL
),
filled_dates AS (
    SELECT payment_id, min(declaration_date) AS filled_date
    FROM (
        SELECT winner_id AS payment_id, declaration_date FROM payment_copies
        UNION ALL
        -- A source may date only one of the rows that it splits a dividend into by tax status.
        SELECT undated.payment_id, dated.declaration_date
        FROM believed_payments AS undated
        JOIN believed_payments AS dated USING (security_id, file, ex_date)
        WHERE undated.declaration_date IS NULL AND undated.fault IS NULL AND dated.fault IS NULL
            AND (undated.is_capital OR dated.is_capital OR undated.kind = 'regular' AND dated.kind = 'regular' AND undated.code <> dated.code)
            AND 'special' NOT IN (undated.kind, dated.kind)
    )
    GROUP BY ALL
),
descriptions AS MATERIALIZED (
    SELECT *, row_number() OVER (ORDER BY source_rank, start_date DESC, security_id) AS preference FROM securities
),
described AS (
    SELECT payment_id, descriptions.* EXCLUDE (security_id, source)
    FROM (
        SELECT payment_id, min(preference) AS preference
        FROM believed_payments AS linked
        JOIN descriptions ON descriptions.security_id = linked.security_id AND known_on BETWEEN start_date AND end_date
        GROUP BY ALL
    )
    JOIN descriptions USING (preference)
)
SELECT
    payment_id, source, file, row, security_id, ex_date, pay_date, amount, kind, frequency, code, is_vouched, name,
    coalesce(declaration_date, filled_date) AS declaration_date,
    has_stale_date AND filled_date IS NULL AS has_stale_date,
    coalesce(described.ticker, linked.ticker) AS ticker,
    coalesce(firm_id, security_id) AS firm_id,
    coalesce(industry, 'other') AS industry,
    CASE
        WHEN fault IS NOT NULL THEN fault
        WHEN copy_reason IS NOT NULL THEN copy_reason
        WHEN described.start_date IS NULL AND EXISTS (FROM securities) THEN 'not_a_listed_security'
        ELSE described.reason
    END AS reason,
    coalesce(fault, copy_reason) IS NULL AND coalesce(is_firm_stock, NOT EXISTS (FROM securities)) AS is_firm_dividend
FROM believed_payments AS linked
LEFT JOIN copies USING (payment_id)
LEFT JOIN described USING (payment_id)
LEFT JOIN filled_dates USING (payment_id)
