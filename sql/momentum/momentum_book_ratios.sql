-- Each stock's book-to-market ratio: the book equity of the fiscal year that ended in one calendar year, over the
-- company's market value that December. It is used from the next July to the June after.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id
-- date DATE The end of the June after that December
-- carries: gvkey, exchange
-- book_equity DOUBLE Equity plus deferred taxes less preferred stock, in dollars; always positive
-- company_cap DOUBLE Market value of all the company's classes of stock, in dollars
-- book_to_market DOUBLE book_equity over company_cap
WITH books AS (
    SELECT
        gvkey, date,
        if(
            common_equity_only,
            common_equity,
            coalesce(stockholders_equity, common_equity + coalesce(preferred_par, 0), assets - liabilities)
        )
        + coalesce(deferred_taxes_and_credits, coalesce(deferred_taxes, 0) + coalesce(tax_credits, 0))
        - coalesce(preferred_redemption, preferred_liquidation, preferred_par, 0) AS book_equity
    FROM raw_balance_sheets, momentum_book_rules
    WHERE is_standard AND currency = 'USD'
    -- A company that changes its fiscal year reports twice in one calendar year.
    QUALIFY row_number() OVER (
        PARTITION BY gvkey, year(date) ORDER BY book_equity IS NULL, date DESC, file DESC, row DESC
    ) = 1
),
linked AS (
    SELECT security_id, year(date) AS year, gvkey, book_equity
    FROM books JOIN raw_company_links USING (gvkey)
    WHERE coalesce(link_type, 'LC') IN ('LC', 'LU')
        AND date BETWEEN coalesce(start_date, date) AND coalesce(end_date, date)
    QUALIFY row_number() OVER (PARTITION BY security_id, year(date) ORDER BY is_primary DESC, date DESC, gvkey) = 1
),
decembers AS (
    SELECT
        stocks.security_id, make_date(year(date) + 1, 6, 30) AS date, gvkey, exchange, book_equity,
        -- Either vendor may be the one that knows of a second class.
        greatest(
            sum(market_cap::BIGINT) OVER (PARTITION BY stocks.date, coalesce(firm_id, stocks.security_id)),
            sum(market_cap::BIGINT) OVER (PARTITION BY stocks.date, gvkey)
        )::DOUBLE AS company_cap
    FROM momentum_stocks AS stocks
    LEFT JOIN linked ON linked.security_id = stocks.security_id AND linked.year = year(stocks.date)
    WHERE month(stocks.date) = 12 AND is_eligible AND market_cap NOT NULL
)
SELECT *, book_equity / company_cap AS book_to_market FROM decembers WHERE book_equity > 0
