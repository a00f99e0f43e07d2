-- The months in which a firm made an offer for its own shares, apart, so that a new dividend does not sort the
-- stocks again.
--
-- layer: staging
-- key: security_id, date
-- optional: raw_announcements
-- carries: security_id
-- date DATE The last calendar day of the month
SELECT DISTINCT security_id, last_day(ex_date) AS date
FROM raw_announcements
WHERE source LIKE 'crsp%' AND regexp_matches(code, '^6[25]6\d$|\b(CP|SEC)BLST\b')
    AND security_id NOT NULL AND ex_date NOT NULL
