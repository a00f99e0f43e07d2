-- Kenneth French's NYSE breakpoints, from the latest vintage of each file.
--
-- key: variable, date, percentile
-- carries: variable, date, percentile, value, n_firms, vintage
SELECT variable, date, percentile, value, n_firms, vintage
FROM raw_french_breakpoints
QUALIFY dense_rank() OVER (PARTITION BY variable ORDER BY vintage DESC, file DESC) = 1
