-- Each stock's months, with the return without dividends lowered by any fall in its shares, so that a repurchase
-- counts as a payout. Where both of CRSP's formats hold a month, CIZ is used.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id
-- date DATE The last calendar day of the month
-- carries: firm_id, exchange
-- is_eligible BOOLEAN Whether it is then common stock with a SIC code, on NYSE, AMEX or Nasdaq
-- carries: price
-- market_cap DOUBLE Price times shares at the month's end, in dollars
-- carries: total_return, price_return
-- shares_kept DOUBLE Split-adjusted shares over last month's, at most 1; 1 after a tender offer, or when unknown
-- adjusted_return DOUBLE (1 + price_return) times shares_kept, less 1
WITH months AS (
    SELECT * EXCLUDE (date), date AS reported_on, last_day(date) AS date
    FROM raw_stock_returns
    QUALIFY row_number() OVER (
        PARTITION BY security_id, last_day(raw_stock_returns.date)
        ORDER BY total_return IS NULL, source <> 'crsp_ciz', raw_stock_returns.date DESC, file DESC, row DESC
    ) = 1
),
described AS (
    SELECT
        months.*, firm_id, exchange,
        security_type IN ('common', 'foreign') AND exchange IN ('nyse', 'amex', 'nasdaq') AND sic > 0 AS is_eligible
    FROM months
    LEFT JOIN listing_periods AS periods
        ON periods.security_id = months.security_id AND reported_on BETWEEN start_date AND end_date
    QUALIFY row_number() OVER (
        PARTITION BY months.security_id, date
        ORDER BY periods.source <> months.source, start_date DESC, periods.file DESC, periods.row DESC
    ) = 1
),
compared AS (
    SELECT
        now.*,
        CASE
            WHEN NOT adjust_for_repurchases OR offers.date NOT NULL OR least(now.shares, earlier.shares) <= 0
                THEN 1
            WHEN now.file = earlier.file AND now.share_factor > 0 AND earlier.share_factor > 0
                THEN now.shares * now.share_factor / (earlier.shares * earlier.share_factor)
            -- Each export has its own split basis. Across two, or with no factor, only a month with no split compares.
            WHEN abs(earlier.price * (1 + now.price_return) / now.price - 1) < 0.002 THEN now.shares / earlier.shares
        END AS share_ratio
    FROM described AS now
    CROSS JOIN momentum_rules
    LEFT JOIN months AS earlier
        ON earlier.security_id = now.security_id AND earlier.date = last_day(now.date - INTERVAL 1 MONTH)
    -- CRSP's returns already count a firm's offer for its own shares.
    LEFT JOIN momentum_tender_offers AS offers ON offers.security_id = now.security_id AND offers.date = now.date
)
SELECT
    security_id, date, firm_id, exchange, coalesce(is_eligible, false) AS is_eligible, price,
    if(shares > 0, price * shares, NULL) AS market_cap,
    total_return, price_return,
    least(coalesce(share_ratio, 1), 1) AS shares_kept,
    price_return - (1 + price_return) * (1 - shares_kept) AS adjusted_return
FROM compared
