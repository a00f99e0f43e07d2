-- Each raise, cut, initiation, suspension and resumption of a regular dividend in the sample, on the day that it became known.
--
-- key: security_id, date
-- carries: security_id, firm_id, ticker, name, industry, date
-- action VARCHAR raise, cut, initiation, suspension or resumption; or withdrawal, when an inferred suspension proves a hole in the feed
-- carries: frequency, ratio, annual_dollars, change_dollars, is_inferred, dated_by
SELECT
    security_id, firm_id, ticker, name, industry, date, event AS action, frequency, ratio, annual_dollars,
    change_dollars, is_inferred, dated_by
FROM payer_states
WHERE in_sample AND is_past AND event NOT IN ('repeat', 'entry', 'exit')
