-- Which security had each ticker, from when to when, and what shows that it changed hands. A ticker that passed to
-- another firm is several securities, and the tickers of a renamed firm are one. Where a source with identifiers and
-- one without both name a ticker on a day, the identifier holds.
--
-- key: symbol, first_day, security_id, last_day
-- carries: symbol, security_id, firm_id, cik, share_class, trading_symbol
-- first_day DATE The first day on which it had the ticker; 1900-01-01 if no earlier holder or start is known
-- last_day DATE The last day before it gave the ticker up, or another took it; 2099-12-31 for the latest holder
-- identified_by VARCHAR source (its own identifier), listing (a list of tickers) or rows (no list describes this holder)
-- evidence VARCHAR The fields that show another firm to have the ticker after last_day; null if none does
WITH handovers AS MATERIALIZED (
    SELECT symbol, last_day, min(evidence) AS evidence
    FROM (FROM listed_handovers UNION ALL FROM unlisted_handovers)
    WHERE is_certain
    GROUP BY ALL
),
symbols AS MATERIALIZED (SELECT DISTINCT symbol, spelling FROM ticker_mentions),
turns AS MATERIALIZED (
    SELECT
        *,
        lag(last_day + 1, 1, DATE '1900-01-01') OVER (PARTITION BY symbol ORDER BY last_day) AS first_day,
        concat_ws('@', spelling, nullif(last_day, DATE '2099-12-31')) AS security_id
    FROM (FROM handovers UNION ALL BY NAME SELECT symbol, DATE '2099-12-31' AS last_day FROM symbols)
    JOIN symbols USING (symbol)
),
uses AS MATERIALIZED (
    SELECT
        turns.symbol, first_day, last_day,
        min(turns.security_id) AS security_id,
        arg_max(firm_id, (end_date, file, row)) AS firm_id,
        arg_max(cik, (end_date, file, row)) AS cik,
        arg_max(coalesce(firm_id, 'cik:' || cik), (end_date, file, row)) AS issuer,
        arg_max(security_type, (end_date, file, row)) AS security_type,
        max(end_date) AS end_date
    FROM listing_periods AS periods
    JOIN ticker_mentions AS mentions ON mentions.ticker = periods.ticker AND date = end_date AND record = 'listing'
    JOIN turns ON turns.symbol = mentions.symbol AND end_date BETWEEN first_day AND last_day
    WHERE periods.security_id IS NULL
    GROUP BY ALL
),
strangers AS (
    SELECT symbol FROM shared_ciks
    WHERE NOT EXISTS (
        FROM shared_ciks AS taken
        WHERE is_taken AND shared_ciks.symbol IN (taken.symbol, taken.other_symbol)
    )
),
survivors AS (
    FROM uses
    WHERE issuer IS NOT NULL AND NOT is_side_issue(symbol)
    QUALIFY count(*) OVER (PARTITION BY issuer, security_type ORDER BY end_date DESC) = 1
),
successions AS MATERIALIZED (
    SELECT old.symbol, old.last_day, old.end_date, new.symbol AS new_symbol, new.security_id AS new_id, new.first_day AS new_from
    FROM uses AS old
    JOIN survivors AS new USING (issuer, security_type)
    WHERE old.end_date < new.end_date AND NOT is_side_issue(old.symbol) AND old.symbol NOT IN (FROM strangers)
),
-- A retired class of stock had counts or dividends of its own beside those of the class that goes on.
retired_classes AS (
    SELECT successions.symbol, last_day
    FROM successions
    JOIN ticker_mentions AS old ON old.symbol = successions.symbol AND old.date <= end_date
    JOIN ticker_mentions AS new
        ON new.symbol = new_symbol AND new.record = old.record AND last_day(new.date) = last_day(old.date)
        AND new.date >= new_from AND old.date >= new_from
    WHERE old.value > 0 AND new.value > 0
    GROUP BY successions.symbol, last_day, old.record
    HAVING median(abs(ln(new.value / old.value))) > 0.05
),
described AS (
    SELECT
        *, ticker_symbol(coalesce(ticker, trading_symbol)) AS symbol,
        coalesce(start_date > 1 + max(end_date) OVER (
            PARTITION BY security_id, ticker, share_class, trading_symbol ORDER BY start_date, file, row
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ), true) AS is_first
    FROM listing_periods
    WHERE security_id IS NOT NULL AND coalesce(ticker, trading_symbol) IS NOT NULL AND start_date <= end_date
),
identified AS MATERIALIZED (
    SELECT
        symbol, security_id, share_class, trading_symbol,
        min(start_date) AS first_day, max(end_date) AS last_day,
        arg_max(firm_id, (end_date, file, row)) AS firm_id, arg_max(cik, (end_date, file, row)) AS cik
    FROM (
        SELECT *, sum(is_first::INTEGER) OVER (
            PARTITION BY security_id, ticker, share_class, trading_symbol ORDER BY start_date, file, row
        ) AS tenure
        FROM described
    )
    GROUP BY symbol, security_id, share_class, trading_symbol, tenure
)
SELECT
    symbol, first_day, last_day, cik, evidence,
    coalesce(new_id, turns.security_id) AS security_id,
    coalesce(if(firm_id = 'cik:' || cik AND symbol IN (FROM strangers), NULL, firm_id), new_id, turns.security_id) AS firm_id,
    if(uses.security_id IS NULL, 'rows', 'listing') AS identified_by
FROM turns
LEFT JOIN uses USING (symbol, first_day, last_day)
LEFT JOIN (FROM successions ANTI JOIN retired_classes USING (symbol, last_day)) USING (symbol, last_day)
WHERE uses.security_id IS NOT NULL OR NOT EXISTS (
    FROM (SELECT unnest([symbol, symbol || '.' || share_class, trading_symbol]) AS name FROM identified) WHERE name = symbol
)
UNION ALL BY NAME
SELECT * REPLACE (coalesce(firm_id, security_id) AS firm_id), 'source' AS identified_by
FROM identified
QUALIFY row_number() OVER (PARTITION BY symbol, first_day, security_id, last_day ORDER BY share_class, trading_symbol) = 1
