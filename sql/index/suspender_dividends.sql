-- The announced dividends of every firm that has ever suspended, with the period that each covers.
--
-- layer: staging
-- key: security_id, date
-- needs: declaration_span
-- carries: security_id, date, firm_id, ticker, name, industry, dollars, index_date, prior_date, reason
-- months DOUBLE The months that the dividend is for
WITH payments AS MATERIALIZED (
    SELECT payment_id, firm_id, ticker, name, industry
    FROM screened_payments
    WHERE firm_id IN (SELECT firm_id FROM suspensions WHERE in_index)
)
SELECT
    security_id, date, firm_id, ticker, name, industry, dollars, index_date, prior_date, reason,
    12 * n_payments / coalesce(frequency, 4) AS months
FROM payments
JOIN event_matches USING (payment_id)
JOIN (SELECT timing, payment_id, n_payments, frequency FROM dividend_events) USING (timing, payment_id)
WHERE timing = 'announced' AND dollars IS NOT NULL AND reason IS DISTINCT FROM 'no_price'
