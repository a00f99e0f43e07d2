-- The securities of each basket and of each of its groups, with the days on which each belongs. A security's spans in
-- one scope never overlap. Securities that the index leaves out, such as REITs, are listed too.
--
-- key: scope, security_id, start_date
-- optional: securities, linked_payments
-- scope VARCHAR A basket's name, or NAME/GROUP for one of its groups
-- carries: basket
-- group_name VARCHAR The group; null for the whole basket
-- security_id VARCHAR Lasting identifier of the security
-- start_date DATE First day on which it belongs; 1900-01-01 for always
-- end_date DATE Last day on which it belongs; 2099-12-31 if it still does
WITH lines AS MATERIALIZED (
    SELECT * REPLACE (
        coalesce(start_date, DATE '1900-01-01') AS start_date, least(end_date, DATE '2099-12-31') AS end_date
    )
    FROM linked_lines
),
ranges AS MATERIALIZED (FROM lines WHERE kind = 'codes'),
described AS MATERIALIZED (FROM securities WHERE is_firm_stock AND EXISTS (FROM ranges)),
-- The most trusted description holds, as for the five industries. The last goes on, for a dividend paid after it.
code_changes AS (
    SELECT described.security_id, day, sic
    FROM (SELECT DISTINCT security_id, unnest([start_date, end_date + 1]) AS day FROM described) AS days
    JOIN described ON described.security_id = days.security_id AND day BETWEEN start_date AND end_date
    QUALIFY row_number() OVER (PARTITION BY described.security_id, day ORDER BY source_rank, start_date DESC, source) = 1
),
-- A firm with no code has 9999, which is for the unclassified. CRSP writes 0.
codes AS MATERIALIZED (
    SELECT
        security_id, if(sic >= 100, sic, 9999) AS sic, day AS start_date,
        lead(day - 1, 1, DATE '2099-12-31') OVER (PARTITION BY security_id ORDER BY day) AS end_date
    FROM code_changes
    UNION ALL
    SELECT DISTINCT security_id, 9999, DATE '1900-01-01', DATE '2099-12-31'
    FROM linked_payments
    WHERE EXISTS (FROM ranges) AND NOT EXISTS (FROM securities)
),
grouped_codes AS (
    SELECT basket, group_name, sic, start_date, end_date
    FROM (SELECT DISTINCT sic FROM codes)
    JOIN ranges ON sic BETWEEN first_sic AND last_sic
),
listed AS (
    SELECT basket, group_name, security_id, start_date, end_date FROM lines WHERE security_id IS NOT NULL
    UNION ALL
    SELECT
        basket, group_name, security_id,
        greatest(codes.start_date, grouped.start_date), least(codes.end_date, grouped.end_date)
    FROM grouped_codes AS grouped
    JOIN codes USING (sic)
),
spans AS (
    SELECT DISTINCT * REPLACE (unnest([NULL, group_name]) AS group_name) FROM listed WHERE start_date <= end_date
),
-- Spans that overlap or touch become one.
marked AS (
    SELECT *, coalesce(start_date > 1 + max(end_date) OVER earlier, true) AS is_apart
    FROM spans
    WINDOW earlier AS (
        PARTITION BY basket, group_name, security_id ORDER BY start_date, end_date
        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
),
numbered AS (
    SELECT *, count_if(is_apart) OVER (PARTITION BY basket, group_name, security_id ORDER BY start_date, end_date) AS run
    FROM marked
)
SELECT
    concat_ws('/', basket, group_name) AS scope, basket, group_name, security_id,
    min(start_date) AS start_date, max(end_date) AS end_date
FROM numbered
GROUP BY basket, group_name, security_id, run
