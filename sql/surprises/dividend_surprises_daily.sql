-- The day's aggregate dividend surprise, SUD in equation 21 of Pettenuzzo, Sabbatucci and Timmermann. A day with
-- no surprise has no row.
--
-- key: date
-- carries: date
-- n_firms INTEGER Number of securities with a surprise
-- surprise DOUBLE Mean of their winsorized surprises, weighted by market value
SELECT
    date,
    count(DISTINCT security_id) AS n_firms,
    sum((surprise * market_cap)::DECIMAL(38, 12))::DOUBLE / sum(market_cap::DECIMAL(38, 12))::DOUBLE AS surprise
FROM dividend_surprises
GROUP BY date
