-- Every reported split, tied to its security, with the reason if it is not used.
--
-- layer: staging
-- key: file, row
-- carries: source, file, row, security_id, date, ratio, may_be_spin_off
-- reason VARCHAR Why the split is not used; null when it is
WITH linked AS (
    SELECT
        source, file, row, raw_splits.date, ratio, may_be_spin_off, source_rank,
        coalesce(raw_splits.security_id, links.security_id, raw_splits.ticker) AS security_id,
        coalesce(ratio > 0 AND ratio <> 1 AND raw_splits.date IS NOT NULL, false) AS is_valid
    FROM raw_splits
    JOIN source_ranks USING (source)
    LEFT JOIN ticker_links AS links ON links.ticker = raw_splits.ticker AND links.date = raw_splits.date
)
SELECT
    source, file, row, security_id, date, ratio, may_be_spin_off,
    CASE
        WHEN NOT is_valid THEN 'no_ratio_or_date'
        WHEN EXISTS (
            FROM linked AS other
            WHERE other.security_id = linked.security_id AND other.is_valid AND abs(other.date - linked.date) <= 7
                AND (
                    other.source_rank < linked.source_rank
                    OR other.source_rank = linked.source_rank AND other.file > linked.file
                )
        ) THEN 'superseded'
        WHEN row_number() OVER (PARTITION BY security_id, date, ratio, file ORDER BY row) > 1 THEN 'repeat'
        -- A real split is a simple fraction or a stock dividend of whole percent; 1000:1398 is a price adjustment.
        WHEN may_be_spin_off
            AND NOT list_bool_or([
                abs(greatest(ratio, 1 / ratio) * old - round(greatest(ratio, 1 / ratio) * old)) < 0.002
                FOR old IN [1, 2, 3, 4, 5, 10]
            ])
            AND NOT (ratio BETWEEN 1 AND 1.25 AND abs(ratio * 100 - round(ratio * 100)) < 0.001)
            THEN 'spin_off'
    END AS reason
FROM linked
