-- One market return for each source and period. French's monthly market is his size and book-to-market portfolios
-- weighted by market value where both files of a pair cover the month, and otherwise his market factor.
--
-- layer: staging
-- key: frequency, source, date
-- carries: frequency
-- source VARCHAR crsp, french, goyal_welch or shiller, or demo when simulated
-- carries: date, market_return, ex_dividend_return
-- risk_free DOUBLE What a one-month bill earned over the period, as a decimal: Goyal's figure, or else French's
WITH files AS (
    SELECT *, max(date) OVER (PARTITION BY file, frequency) AS last_date FROM raw_market
),
portfolios AS (
    SELECT *, (n_firms * average_size)::DECIMAL(24, 4) AS weight
    FROM french_portfolios WHERE dataset IN ('6_portfolios_2x3', '25_portfolios_5x5') AND n_firms > 0
),
pairs AS (
    SELECT dataset, date,
        sum(weight * total_return::DECIMAL(12, 8))::DOUBLE / sum(weight)::DOUBLE AS market_return,
        sum(weight * ex_dividend_return::DECIMAL(12, 8))::DOUBLE / sum(weight)::DOUBLE AS ex_dividend_return
    FROM portfolios GROUP BY dataset, date
    HAVING count(weight * portfolios.total_return * portfolios.ex_dividend_return) = count(*)
    QUALIFY dataset = max(dataset) OVER ()  -- the six, if they are there
),
candidates AS (
    SELECT frequency, replace(source, '_index', '') AS publisher, date, market_return, ex_dividend_return, last_date, file
    FROM files WHERE market_return NOT NULL
    UNION ALL BY NAME
    SELECT 'monthly' AS frequency, 'french' AS publisher, date, market_return, ex_dividend_return FROM pairs
),
bills AS (
    SELECT frequency, date, first(risk_free ORDER BY source = 'goyal_welch' DESC, last_date DESC, file DESC) AS risk_free
    FROM files WHERE risk_free NOT NULL GROUP BY frequency, date
),
labelled AS (SELECT *, if(EXISTS (FROM demo_truth), 'demo', publisher) AS source FROM candidates)
SELECT frequency, source, date, market_return, ex_dividend_return, risk_free
FROM labelled LEFT JOIN bills USING (frequency, date)
QUALIFY row_number() OVER (
    PARTITION BY frequency, source, date ORDER BY ex_dividend_return IS NULL, publisher, last_date DESC, file DESC
) = 1
