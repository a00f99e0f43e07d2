-- Each day on which a source names a security by its ticker alone, with one symbol for all spellings of that ticker.
--
-- layer: staging
-- key: ticker, record, date
-- carries: ticker
-- record VARCHAR What names it: listing, announcement, share_count or other
-- date DATE The date of the row; for a listing, its last day
-- value DOUBLE The largest amount per share or share count of that day
-- symbol VARCHAR The ticker with a dot before its class: BRK.B for BRK-B, BRK/B, BRK B and BRKB. A preferred is AC.PRB
-- spelling VARCHAR The symbol as the securities file writes it, or else the dividends
WITH rows_naming AS (
    SELECT ticker, 'listing' AS record, end_date AS date, NULL::DOUBLE AS value FROM listing_periods WHERE security_id IS NULL
    UNION ALL
    SELECT ticker, 'announcement', coalesce(declaration_date, ex_date), amount FROM raw_announcements WHERE security_id IS NULL
    UNION ALL SELECT ticker, 'share_count', date, shares FROM raw_shares WHERE security_id IS NULL
    UNION ALL SELECT ticker, 'other', date, NULL FROM raw_splits WHERE security_id IS NULL
    UNION ALL SELECT ticker, 'other', date, NULL FROM raw_prices WHERE security_id IS NULL
    UNION ALL SELECT ticker, 'other', date, NULL FROM later_values WHERE security_id IS NULL
    UNION ALL SELECT ticker, 'other', date, NULL FROM raw_suspensions
    UNION ALL SELECT ticker, 'other', case_date, NULL FROM raw_suspension_reviews
),
mentions AS MATERIALIZED (
    SELECT ticker, record, date, max(value) AS value FROM rows_naming WHERE ticker NOT NULL AND date NOT NULL GROUP BY ALL
),
tickers AS MATERIALIZED (
    SELECT
        ticker,
        ticker_symbol(ticker) AS dotted,
        min(list_position(['listing', 'announcement', 'share_count', 'other'], record)) AS place,
        min(date) FILTER (record = 'announcement') AS first_paid,
        max(date) FILTER (record = 'announcement') AS last_paid,
        list(DISTINCT value) FILTER (record = 'announcement') AS amounts
    FROM mentions
    GROUP BY ticker
),
-- BRK.B may be written BRKB, which may be another firm's ticker, or BRK-B, which is how IEX writes a preferred.
alike AS MATERIALIZED (
    SELECT
        one.ticker, marked.ticker AS marked_ticker, marked.dotted AS symbol, one.dotted <> marked.dotted AS is_bare,
        greatest(one.place, marked.place) = 1 AS both_listed,
        one.place = 1 AND marked.dotted[:-3] IN (SELECT dotted FROM tickers WHERE place = 1) AS has_listed_root,
        least(one.last_paid, marked.last_paid) - greatest(one.first_paid, marked.first_paid) > 0
            AND one.amounts NOT NULL AND marked.amounts NOT NULL AND NOT list_has_any(one.amounts, marked.amounts) AS pay_apart
    FROM tickers AS one
    JOIN tickers AS marked ON unmarked(one.dotted) = unmarked(marked.dotted)
    WHERE marked.dotted <> unmarked(marked.dotted)
        AND (one.dotted <> marked.dotted OR one.ticker LIKE '%-_' AND marked.ticker NOT LIKE '%-_')
),
-- Listed as common stock, or paying what the issuer's other stock does.
classes AS (
    SELECT ticker FROM listing_periods WHERE security_type <> 'other'
    UNION
    SELECT class.ticker
    FROM (FROM mentions WHERE record = 'announcement' AND ticker IN (SELECT marked_ticker FROM alike)) AS class
    JOIN mentions AS root ON root.ticker = class.ticker[:-3] AND root.record = class.record AND root.date = class.date
    GROUP BY ALL
    HAVING median(abs(class.value / root.value - 1)) < 0.15
),
perhaps_preferred AS (
    SELECT ticker
    FROM tickers
    ANTI JOIN classes USING (ticker)
    WHERE ticker LIKE '%-_' AND first_paid NOT NULL
        AND (place = 1 OR ticker[:-3] IN (SELECT ticker FROM tickers UNION ALL SELECT ticker FROM listing_periods WHERE ticker NOT NULL))
),
apart AS MATERIALIZED (
    SELECT ticker, symbol
    FROM alike
    WHERE pay_apart OR is_bare AND (both_listed OR has_listed_root OR marked_ticker IN (FROM perhaps_preferred))
    UNION
    SELECT alike.ticker, symbol
    FROM alike
    JOIN mentions AS one ON one.ticker = alike.ticker
    JOIN mentions AS other ON other.ticker = marked_ticker AND other.record = one.record AND other.date = one.date
    WHERE is_bare AND abs(one.value - other.value) > 0.1 * one.value
),
respelled AS (
    SELECT ticker, min(symbol) AS symbol FROM alike ANTI JOIN apart USING (ticker) WHERE is_bare GROUP BY ALL
    UNION ALL
    SELECT DISTINCT ticker, replace(symbol, '.', '.PR') FROM apart WHERE ticker LIKE '%-_'
),
symbols AS (
    SELECT
        ticker,
        coalesce(respelled.symbol, dotted) AS symbol,
        arg_min(ticker, (place, ticker)) OVER (PARTITION BY coalesce(respelled.symbol, dotted)) AS spelling
    FROM tickers
    LEFT JOIN respelled USING (ticker)
)
FROM mentions JOIN symbols USING (ticker)
