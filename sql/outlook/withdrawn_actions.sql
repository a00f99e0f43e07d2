-- The actions that stood in dividend_actions until the firm's next payment showed them to be false.
--
-- key: security_id, date
-- carries: security_id, firm_id, ticker, name, industry, date, action
-- carries: frequency, ratio, annual_dollars, change_dollars, is_inferred, dated_by, withdrawn_on, reason
SELECT
    security_id, firm_id, ticker, name, industry, date, action, frequency, ratio, annual_dollars,
    change_dollars, is_inferred, dated_by, withdrawn_on, reason
FROM settled_actions
WHERE in_sample AND reason IS NOT NULL
