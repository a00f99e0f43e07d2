-- Each line of each list with its security: the one that had the ticker on the line's own dates or else the list's,
-- failing that the one that has it now, failing that a firm that has since been renamed. An identifier works too.
--
-- layer: staging
-- key: basket, row
-- optional: securities, listing_periods, linked_payments, raw_shares
-- carries: basket, row, ticker, name, kind, quantity, weight, price, market_value, group_name, start_date, end_date
-- carries: first_sic, last_sic
-- symbol VARCHAR The ticker in capitals, with a dot before its class, as BRK.B, and a preferred as BAC.PRL
-- security_id VARCHAR Lasting identifier of the security; null if it is unknown, or if the line is no stock
-- reason VARCHAR Why a stock has no security_id, in plain words
WITH lines AS MATERIALIZED (
    SELECT basket, row, ticker, start_date, end_date, coalesce(start_date, end_date, list_date) AS day
    FROM basket_lines
    JOIN baskets USING (basket)
    WHERE kind = 'stock' AND ticker IS NOT NULL
),
-- CRSP keeps the class apart from the ticker, so all classes claim the bare one. The lowest claim wins.
listed AS MATERIALIZED (
    SELECT ticker, if(classed.security_id IS NULL, 1, 3) AS claim, securities.security_id, securities.start_date, end_date
    FROM securities
    LEFT JOIN (
        SELECT DISTINCT security_id, ticker FROM listing_periods WHERE share_class IS NOT NULL OR trading_symbol <> ticker
    ) AS classed USING (security_id, ticker)
    WHERE EXISTS (FROM lines)
    UNION ALL
    SELECT unnest([trading_symbol, ticker || '.' || share_class]) AS ticker, 1, security_id, start_date, end_date
    FROM listing_periods
    WHERE security_id IS NOT NULL AND EXISTS (FROM lines)
),
-- With no listing, the dividends say who had a ticker. Its last payer keeps it.
unlisted AS (
    SELECT
        ticker, 4 AS claim, security_id, min(known_on) AS start_date,
        if(max(known_on) = max(max(known_on)) OVER (PARTITION BY ticker), DATE '2099-12-31', max(known_on) + 100) AS end_date
    FROM linked_payments
    ANTI JOIN listed USING (security_id, ticker)
    WHERE EXISTS (FROM lines)
    GROUP BY ticker, security_id
),
holders AS MATERIALIZED (FROM listed UNION ALL FROM unlisted),
spellings AS MATERIALIZED (
    SELECT ticker, ticker_symbol(ticker) AS symbol, unmarked(symbol) AS unmarked
    FROM (SELECT ticker FROM lines UNION SELECT ticker FROM holders)
),
by_ticker AS MATERIALIZED (
    SELECT
        basket, row, day, security_id, holders.end_date AS held_until,
        day BETWEEN holders.start_date AND holders.end_date AS on_the_day,
        coalesce(lines.start_date, lines.end_date) IS NOT NULL
            AND holders.start_date <= coalesce(lines.end_date, DATE '2099-12-31')
            AND holders.end_date >= coalesce(lines.start_date, DATE '1900-01-01') AS in_its_dates,
        -- BRKB is BRK.B only where no security is spelled BRKB.
        claim + if(wanted.symbol = held.symbol, 0, 4) AS claim
    FROM lines
    JOIN spellings AS wanted USING (ticker)
    JOIN spellings AS held USING (unmarked)
    JOIN holders ON holders.ticker = held.ticker
    -- Beside a stock AC, AC-B is its preferred or its class, and not the stock ACB.
    WHERE wanted.symbol = held.symbol OR held.symbol <> unmarked
        OR split_part(wanted.symbol, '.', 1) NOT IN (SELECT ticker FROM holders WHERE ticker NOT NULL) OR lines.ticker NOT LIKE '%-_'
),
lives AS (
    SELECT security_id, max(end_date) AS last_day FROM holders GROUP BY ALL
),
sizes AS (
    SELECT security_id, max(shares) AS size FROM raw_shares SEMI JOIN by_ticker USING (security_id) GROUP BY ALL
),
chosen AS (
    SELECT basket, row, security_id, last_day, in_its_dates OR last_day >= day AS is_live
    FROM by_ticker
    JOIN lives USING (security_id)
    LEFT JOIN sizes USING (security_id)
    QUALIFY row_number() OVER (
        PARTITION BY basket, row
        ORDER BY is_live DESC, on_the_day DESC, in_its_dates DESC, if(on_the_day, NULL, held_until) DESC, claim,
            size DESC NULLS LAST, security_id
    ) = 1
),
by_identifier AS (
    SELECT basket, row, min(security_id) AS security_id
    FROM (SELECT basket, row, unnest([ticker, upper(ticker), lower(ticker)]) AS security_id FROM lines)
    JOIN lives USING (security_id)
    ANTI JOIN chosen USING (basket, row)
    GROUP BY ALL
)
SELECT
    basket_lines.*, symbol,
    coalesce(if(is_live, chosen.security_id, NULL), by_identifier.security_id) AS security_id,
    CASE
        WHEN kind <> 'stock' OR is_live OR by_identifier.security_id IS NOT NULL THEN NULL
        WHEN basket_lines.ticker IS NULL THEN 'The line has no ticker.'
        WHEN last_day IS NOT NULL THEN 'The last security with this ticker left the market on ' || last_day || '.'
        ELSE 'Your data have no security with this ticker.'
    END AS reason
FROM basket_lines
LEFT JOIN spellings USING (ticker)
LEFT JOIN chosen USING (basket, row)
LEFT JOIN by_identifier USING (basket, row)
