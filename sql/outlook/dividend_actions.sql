-- Each raise, cut, initiation, suspension and resumption of a regular dividend in the sample, on the day that it became
-- known. One that the firm's next payment shows to be false moves to withdrawn_actions.
--
-- key: security_id, date
-- carries: security_id, firm_id, ticker, name, industry, date, action
-- carries: frequency, ratio, annual_dollars, change_dollars, is_inferred, dated_by
SELECT
    security_id, firm_id, ticker, name, industry, date, action, frequency, ratio, annual_dollars,
    change_dollars, is_inferred, dated_by
FROM settled_actions
WHERE in_sample AND reason IS NULL
