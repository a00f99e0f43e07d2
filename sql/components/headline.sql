-- The reading to quote: persistent growth in dividends as known on each day, with suspensions and resumptions counted.
--
-- layer: realtime
-- key: date, scope
-- optional: industry_realtime_current
-- carries: date
-- scope VARCHAR market; consumer, manufacturing, hitech, health or other; a basket's name; or NAME/GROUP for one of its groups
-- mu DOUBLE Persistent year-on-year log growth, suspensions counted
-- carries: mu_sd, mu_p05, mu_p95, origin
-- payers_mu DOUBLE The same among firms that pay in both years: the real-time mu of baseline, or for any other scope of its own industry model
WITH payers AS (
    SELECT date, scope, mu AS payers_mu FROM realtime_current WHERE model = 'baseline' AND scope = 'market'
    UNION ALL
    SELECT date, scope, mu FROM industry_realtime_current WHERE model = 'industry'
)
SELECT date, scope, mu, mu_sd, mu_p05, mu_p95, origin, payers_mu
FROM headline_realtime_current
LEFT JOIN payers USING (date, scope)
