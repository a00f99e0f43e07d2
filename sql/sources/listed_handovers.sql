-- Each day on which a list without identifiers shows a ticker passing to another issuer,
-- with the fields that differ across it. One field alone never makes another firm.
--
-- layer: staging
-- key: symbol, last_day
-- carries: symbol
-- last_day DATE The last day of the earlier description
-- evidence VARCHAR The fields that differ: cik, name, type, listing_gap, share_count, dividend
-- is_certain BOOLEAN True if the ticker changed hands; false if it only may have
WITH feeds AS MATERIALIZED (
    SELECT periods.*, symbol, coalesce(firm_id, 'cik:' || cik) AS issuer
    FROM listing_periods AS periods
    JOIN ticker_mentions AS mentions ON mentions.ticker = periods.ticker AND date = end_date AND record = 'listing'
    WHERE security_id IS NULL
),
neighbours AS (
    SELECT
        symbol, earlier.end_date AS last_day,
        earlier.issuer IS DISTINCT FROM later.issuer AS has_new_cik,
        lower(earlier.name) <> lower(later.name) AS has_new_name,
        -- A firm may become a REIT, and a partnership a corporation.
        (earlier.security_type = 'fund') <> (later.security_type = 'fund') AS has_new_type,
        later.start_date - earlier.end_date > 30 AS has_gap,
        earlier.issuer = later.issuer AS keeps_cik,
        -- A CIK that comes back was only mislaid.
        EXISTS (
            FROM feeds AS before JOIN feeds AS after USING (symbol, issuer)
            WHERE before.symbol = earlier.symbol AND before.end_date <= earlier.end_date AND after.end_date >= later.end_date
        ) AS is_undone
    FROM feeds AS earlier
    JOIN feeds AS later USING (source, symbol)
    -- One row may end on the day on which the next starts, and the next may give no start.
    WHERE later.end_date > earlier.end_date
        AND (later.start_date >= earlier.end_date OR later.start_date = DATE '1900-01-01')
    QUALIFY row_number() OVER (PARTITION BY symbol, earlier.end_date ORDER BY later.end_date, later.file, later.row, earlier.file, earlier.row) = 1
),
changes AS MATERIALIZED (
    FROM neighbours WHERE keeps_cik IS NOT true AND has_new_name IS NOT false AND (has_new_cik OR has_new_name OR has_new_type)
),
-- A new holding company has a new CIK, and the same shares and dividend from one report to the next.
reports AS (
    SELECT
        symbol, last_day, record,
        arg_min(value, date) FILTER (date > last_day) / arg_max(value, date) FILTER (date <= last_day) AS change,
        min(date) FILTER (date > last_day) - max(date) FILTER (date <= last_day) AS days
    FROM changes
    JOIN ticker_mentions USING (symbol)
    WHERE value > 0 AND date >= last_day - 400
    GROUP BY ALL
),
figures AS (
    SELECT
        symbol, last_day,
        bool_or(change NOT BETWEEN 0.9 AND 1.1) FILTER (record = 'share_count') AS has_new_count,
        bool_or(change IS NULL AND record = 'share_count') AS awaits_count,
        bool_or(change NOT BETWEEN 0.8 AND 1.25 OR days > 450) FILTER (record = 'announcement') AS has_new_dividend
    FROM reports
    GROUP BY ALL
),
compared AS (
    SELECT
        *,
        list_filter([
            if(has_new_cik, 'cik', NULL), if(has_new_name, 'name', NULL), if(has_new_type, 'type', NULL),
            if(has_gap, 'listing_gap', NULL), if(has_new_count, 'share_count', NULL), if(has_new_dividend, 'dividend', NULL)
        ], lambda field: field NOT NULL) AS fields
    FROM changes
    LEFT JOIN figures USING (symbol, last_day)
    WHERE has_new_type OR has_new_dividend OR has_new_count IS NOT false
)
SELECT
    symbol, last_day, array_to_string(fields, ', ') AS evidence,
    -- A merger changes the name and the count together.
    len(fields) >= if(has_new_cik OR has_new_type OR has_gap, 2, 3) AND NOT is_undone
        -- A new parent's first count may be months away.
        AND NOT (awaits_count IS true AND has_new_dividend IS false AND has_new_type IS NOT true AND NOT has_gap) AS is_certain
FROM compared
UNION ALL
-- A buyer takes the ticker of the firm that it bought, which the list then forgets.
SELECT symbol, ends_on, if(bool_or(is_taken), 'cik, dividend', 'cik'), bool_or(is_taken)
FROM shared_ciks
WHERE ends_on NOT NULL AND symbol NOT IN (SELECT symbol FROM neighbours)
GROUP BY symbol, ends_on
