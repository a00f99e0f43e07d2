-- Each file's part in each series. The file that runs latest leads. Another adds its other dates only if the two agree
-- where they overlap, since joining two vintages of a revised series would put a false step in it.
--
-- layer: staging
-- key: name, file
-- carries: name, file, source, frequency
-- file_rank INTEGER 1 for the leading file
-- is_used BOOLEAN False for a file that disagrees with one ranked above it
WITH ranked AS (
    SELECT name, file, source, frequency,
        row_number() OVER (PARTITION BY name ORDER BY max(date) DESC, count(*) DESC, file DESC)::INTEGER AS file_rank
    FROM raw_series GROUP BY name, file, source, frequency
),
figures AS (FROM raw_series JOIN ranked USING (name, file, source, frequency)),
disagreeing AS (
    SELECT name, own.file
    FROM figures AS own JOIN figures AS better USING (name, date)
    WHERE better.file_rank < own.file_rank
    GROUP BY name, own.file, better.file
    HAVING avg((abs(own.value - better.value) > 1e-4 * abs(better.value))::INTEGER) > 0.05
)
SELECT *,
    frequency = first(frequency) OVER (PARTITION BY name ORDER BY file_rank)
        AND NOT EXISTS (FROM disagreeing WHERE disagreeing.name = ranked.name AND disagreeing.file = ranked.file) AS is_used
FROM ranked
