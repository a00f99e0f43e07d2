-- Whether each file's prices are as traded or adjusted, and how that was told.
--
-- layer: staging
-- key: file
-- carries: file, source
-- file_rank INTEGER Place of the file; where two give a close, the lower number wins
-- basis VARCHAR as_traded, split_adjusted, dividend_adjusted (for splits too) or unknown, which is used as if traded
-- evidence VARCHAR What shows the basis, in words
-- n_splits INTEGER Listed splits that the file's prices span
-- n_splits_undone INTEGER Those of them for which its earlier prices were adjusted, and are put back
-- n_splits_in_doubt INTEGER Those of them, of 5-for-4 or more, that neither its prices nor its layout account for
WITH split_votes AS (
    SELECT
        file,
        count(*) AS n_splits,
        count(*) FILTER (shows = 'stepped') AS n_stepped,
        count(*) FILTER (shows = 'flat') AS n_flat,
        count(*) FILTER (is_adjusted) AS n_undone,
        count(*) FILTER (abs(ln(size)) > 0.2) AS n_large
    FROM price_witnesses
    WHERE record = 'split'
    GROUP BY ALL
),
-- A security whose prices step at a split is as traded, whatever the rest of its file is. One day's moves are
-- summed, since the market moves them together.
ex_dates AS (
    SELECT
        file, date, count(*) AS n_paid,
        sum(size * size ORDER BY size) AS weight,
        sum(size * greatest(least(step, 0.1), -0.1) ORDER BY size, step) AS moved
    FROM price_witnesses
    ANTI JOIN (FROM price_witnesses WHERE shows = 'stepped') USING (file, security_id)
    WHERE record = 'dividend' AND days <= 5 AND size < 0.05
    GROUP BY ALL
),
-- The fall on the ex-date for each dollar of dividend, by least squares: about 1 as traded, and 0 if adjusted.
falls AS (
    SELECT
        file,
        sum(n_paid)::BIGINT AS n_ex_dates,
        -sum(moved ORDER BY date) / sum(weight ORDER BY date) AS fall,
        sqrt(sum(moved * moved ORDER BY date)) / sum(weight ORDER BY date) AS error
    FROM ex_dates
    GROUP BY file
    HAVING count(*) >= 30
),
counted AS (
    SELECT
        file, source, n_ex_dates, fall,
        coalesce(n_splits, 0) AS n_splits, coalesce(n_stepped, 0) AS n_stepped, coalesce(n_flat, 0) AS n_flat,
        coalesce(n_undone, 0) AS n_undone, coalesce(n_large, 0) AS n_large,
        coalesce(fall < 0.35 AND fall + 5 * error < 1 AND source NOT LIKE 'crsp%', false) AS ignores_dividends,
        coalesce(fall > 0.5 AND fall > 3 * error, false) AS shows_dividends
    FROM (SELECT file, min(source) AS source FROM raw_prices GROUP BY ALL)
    LEFT JOIN split_votes USING (file)
    LEFT JOIN falls USING (file)
),
judged AS (
    SELECT
        *,
        CASE
            WHEN ignores_dividends AND n_flat >= n_stepped THEN 'dividend_adjusted'
            WHEN n_undone > 0 AND n_flat > n_stepped THEN 'split_adjusted'
            -- Most vendors' layouts say which column is as traded. Yahoo's can be restored only from its own dividends and splits.
            WHEN n_stepped > 0 OR source NOT IN ('plain', 'alpaca', 'yahoo') THEN 'as_traded'
            WHEN source = 'yahoo' AND file IN (SELECT file FROM raw_announcements) THEN 'as_traded'
            ELSE 'unknown'
        END AS basis
    FROM counted
)
SELECT
    file, source, basis,
    row_number() OVER (ORDER BY source_rank, file DESC) AS file_rank,
    concat_ws(
        ' ',
        CASE
            WHEN n_stepped + n_flat > 0 THEN format('Prices step at {} of the {} splits that can tell.', n_stepped, n_stepped + n_flat)
            WHEN n_splits > 0 THEN 'No split that the prices span can tell: each is too small, too recent, or not seen in the dividends.'
            ELSE 'The prices span no listed split.'
        END,
        CASE
            WHEN ignores_dividends OR shows_dividends
                THEN format('On {:,} ex-dates they fall by {:.2f} for each dollar of dividend.', n_ex_dates, fall)
            WHEN basis <> 'as_traded' THEN 'There are too few daily closes around ex-dates to tell an adjustment for dividends.'
        END,
        CASE
            WHEN n_undone > 0 AND n_stepped > 0
                THEN format('The file mixes bases: {} of its {} splits are undone.', n_undone, n_splits)
            WHEN basis = 'as_traded' AND n_stepped = 0 THEN 'This layout gives prices as traded.'
            WHEN basis = 'unknown' THEN 'They are taken to be on the basis of the dividends.'
        END
    ) AS evidence,
    n_splits,
    n_undone AS n_splits_undone,
    if(basis = 'unknown' OR basis = 'dividend_adjusted' AND n_undone = 0, n_large, 0) AS n_splits_in_doubt
FROM judged
JOIN source_ranks USING (source)
