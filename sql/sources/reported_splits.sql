-- Every reported split, tied to its security, with the reason if it is not used.
--
-- layer: staging
-- key: file, row
-- carries: source, file, row, security_id, ticker, date, ratio, may_be_spin_off
-- is_vouched BOOLEAN Whether the corrections file keeps or amends the row
-- reason VARCHAR Why the split is not used; null when it is
WITH linked AS (
    SELECT
        source, file, row, raw_splits.ticker, raw_splits.date, ratio, may_be_spin_off, source_rank,
        coalesce(raw_splits.security_id, links.security_id, raw_splits.ticker) AS security_id,
        vouched.row IS NOT NULL AS is_vouched,
        coalesce(ratio > 0 AND ratio <> 1 AND raw_splits.date IS NOT NULL, false) AS is_valid,
        -- A real split is a simple fraction or a stock dividend in steps of half a percent; 1000:1398 is a price adjustment.
        is_valid AND may_be_spin_off AND NOT is_vouched
            AND NOT list_bool_or([
                abs(greatest(ratio, 1 / ratio) * old - round(greatest(ratio, 1 / ratio) * old)) < 0.002
                FOR old IN [1, 2, 3, 4, 5, 10]
            ])
            AND NOT (ratio BETWEEN 1 AND 1.25 AND abs(ratio * 200 - round(ratio * 200)) < 0.002) AS is_adjustment
    FROM raw_splits
    JOIN source_ranks USING (source)
    LEFT JOIN (SELECT file, row FROM corrections WHERE record = 'split') AS vouched USING (file, row)
    LEFT JOIN ticker_links AS links ON links.ticker = raw_splits.ticker AND links.date = raw_splits.date
),
-- Rows of one split. Sources date it by the record, pay or ex-date, weeks apart, and the ex-date is the last of them.
reports AS (
    SELECT loser.file AS loser_file, loser.row AS loser_row, winner.file
    FROM linked AS loser
    JOIN linked AS winner USING (security_id)
    WHERE (winner.is_valid OR winner.ratio = 1 AND winner.source = loser.source AND winner.file <> loser.file)
        AND abs(winner.date - loser.date) <= CASE
            WHEN abs(winner.ratio / loser.ratio - 1) < least(0.02, abs(loser.ratio - 1) / 10)
                THEN if(abs(loser.ratio - 1) > 0.19, 60, 20)
            WHEN winner.file <> loser.file THEN 7
        END
        AND (winner.source_rank, loser.file, winner.is_adjustment, loser.date, winner.ratio, winner.row)
            < (loser.source_rank, winner.file, loser.is_adjustment, winner.date, loser.ratio, loser.row)
)
SELECT
    source, file, row, security_id, ticker, date, ratio, may_be_spin_off, is_vouched,
    CASE
        WHEN NOT is_valid THEN 'no_ratio_or_date'
        WHEN (file, row) IN (SELECT (loser_file, loser_row) FROM reports WHERE file <> loser_file) THEN 'superseded'
        WHEN (file, row) IN (SELECT (loser_file, loser_row) FROM reports) THEN 'repeat'
        WHEN is_adjustment THEN 'spin_off'
    END AS reason
FROM linked
