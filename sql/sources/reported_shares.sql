-- Every reported share count, tied to its security, with the reason if it is not used.
--
-- layer: staging
-- key: file, row
-- carries: source, file, row, security_id, ticker, date, shares, is_snapshot
-- is_vouched BOOLEAN Whether the corrections file keeps or amends the row
-- reason VARCHAR Why the count is not used; null when it is
WITH linked AS (
    SELECT
        source, file, row, raw_shares.ticker, raw_shares.date, shares, is_snapshot,
        -- Counts filed under a later ticker may be those of its earlier holder.
        2 * source_rank + (raw_shares.security_id IS NULL AND link IS NOT DISTINCT FROM 'renamed')::INTEGER AS source_rank,
        coalesce(raw_shares.security_id, links.security_id, raw_shares.ticker) AS security_id,
        CASE
            WHEN NOT coalesce(shares > 0 AND raw_shares.date IS NOT NULL, false) THEN 'no_count_or_date'
            WHEN raw_shares.date >= (SELECT counts_set_aside_from FROM sample_rules) THEN 'dated_in_the_future'
        END AS flaw
    FROM raw_shares
    JOIN source_ranks USING (source)
    LEFT JOIN ticker_links AS links ON links.ticker = raw_shares.ticker AND links.date = raw_shares.date
),
histories AS (
    SELECT security_id, source_rank, min(date) AS first_date, max(date) AS last_date
    FROM linked
    WHERE flaw IS NULL AND NOT is_snapshot
    GROUP BY ALL
),
-- Sources count shares differently, and alternating between two would read as growth.
outranked AS (
    SELECT DISTINCT file, row
    FROM linked
    JOIN histories USING (security_id)
    WHERE if(
        is_snapshot,
        date <= last_date + 400,
        histories.source_rank < linked.source_rank AND date BETWEEN first_date AND last_date
    )
),
judged AS (
    SELECT
        linked.*,
        coalesce(flaw, if(outranked.row IS NULL, NULL, 'superseded')) AS fault
    FROM linked
    LEFT JOIN outranked USING (file, row)
),
repeats AS (
    SELECT file, row, 'repeat' AS repeated
    FROM judged
    SEMI JOIN (SELECT security_id, date FROM linked GROUP BY ALL HAVING count(*) > 1) USING (security_id, date)
    WHERE fault IS NULL
    QUALIFY row_number() OVER (PARTITION BY security_id, date ORDER BY source_rank, file DESC, shares DESC, row) > 1
)
SELECT
    source, file, row, security_id, ticker, date, shares, is_snapshot,
    vouched.row IS NOT NULL AS is_vouched,
    coalesce(fault, repeated) AS reason
FROM judged
LEFT JOIN (SELECT file, row FROM corrections WHERE record = 'share_count') AS vouched USING (file, row)
LEFT JOIN repeats USING (file, row)
