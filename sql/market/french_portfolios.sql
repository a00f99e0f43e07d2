-- Kenneth French's portfolios by month, each file beside its Wout_Div twin. Of several vintages, the latest that has
-- both files is used.
--
-- key: dataset, date, position
-- carries: dataset
-- date DATE The last calendar day of the month
-- carries: portfolio, position
-- total_return DOUBLE Value-weighted return with dividends, as a decimal
-- ex_dividend_return DOUBLE The same without dividends; null with no Wout_Div file
-- equal_weighted_return DOUBLE Equal-weighted return with dividends
-- n_firms INTEGER Firms in the portfolio
-- average_size DOUBLE Their average market value at the start of the month, in millions of dollars
-- book_to_market DOUBLE Value-weighted average of book value over the market value of the December before formation
-- book_to_market_june DOUBLE The same over the market value of the June of formation
-- vintage VARCHAR The release of CRSP behind the file with dividends
-- ex_dividend_vintage VARCHAR The release behind the Wout_Div file
WITH monthly AS (FROM raw_french WHERE frequency = 'monthly' AND measure <> 'factor_return'),
files AS (
    SELECT dataset, with_dividends, vintage, file, max(date) AS last_date,
        count(DISTINCT with_dividends) OVER (PARTITION BY dataset, vintage) AS twins
    FROM monthly GROUP BY dataset, with_dividends, vintage, file
),
chosen AS (
    SELECT file FROM files
    QUALIFY row_number() OVER (
        PARTITION BY dataset, with_dividends ORDER BY twins DESC, vintage DESC, last_date DESC, file DESC
    ) = 1
)
SELECT
    dataset, date, portfolio, position,
    max(value) FILTER (with_dividends AND measure = 'value_weighted_return') AS total_return,
    max(value) FILTER (NOT with_dividends AND measure = 'value_weighted_return') AS ex_dividend_return,
    max(value) FILTER (with_dividends AND measure = 'equal_weighted_return') AS equal_weighted_return,
    max(value) FILTER (with_dividends AND measure = 'n_firms')::INTEGER AS n_firms,
    max(value) FILTER (with_dividends AND measure = 'average_size') AS average_size,
    max(value) FILTER (with_dividends AND measure = 'book_to_market') AS book_to_market,
    max(value) FILTER (with_dividends AND measure = 'book_to_market_june') AS book_to_market_june,
    max(vintage) FILTER (with_dividends) AS vintage,
    max(vintage) FILTER (NOT with_dividends) AS ex_dividend_vintage
FROM monthly SEMI JOIN chosen USING (file)
GROUP BY dataset, date, portfolio, position
