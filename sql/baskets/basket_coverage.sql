-- How much of each basket is covered, pays nothing, or is unknown. A short position counts by its size.
--
-- key: basket
-- carries: basket, date
-- market_value DOUBLE Dollars on the list's date, net of short positions; null unless it is weighed by value
-- n_holdings INTEGER Its holdings today, cash among them
-- n_covered INTEGER Payers with an outlook
-- n_pays_nothing INTEGER Holdings that pay no dividend: cash, and firms that are suspended or have none in the files
-- n_unknown INTEGER The rest, whose dividends are missing from the basket's figures
-- covered_share DOUBLE The share of the basket that is covered
-- pays_nothing_share DOUBLE The share that pays nothing
-- unknown_share DOUBLE The share that is unknown
-- carries: weighed_by
-- is_notional BOOLEAN True for a list of weights alone, which is valued at $1,000,000
-- priced_on DATE The day of the closes that gave values or quantities, for most holdings; null if the list gave them all
SELECT
    basket, date,
    if(weighed_by = 'value', sum(holdings.market_value::DECIMAL(38, 6))::DOUBLE, NULL) AS market_value,
    count(*) AS n_holdings,
    count(*) FILTER (status = 'covered') AS n_covered,
    count(*) FILTER (status = 'pays_nothing') AS n_pays_nothing,
    count(*) FILTER (status = 'unknown') AS n_unknown,
    round(sum(if(status = 'covered', abs(weight), 0)::DECIMAL(38, 18))::DOUBLE, 10) AS covered_share,
    round(sum(if(status = 'pays_nothing', abs(weight), 0)::DECIMAL(38, 18))::DOUBLE, 10) AS pays_nothing_share,
    round(sum(if(status = 'unknown', abs(weight), 0)::DECIMAL(38, 18))::DOUBLE, 10) AS unknown_share,
    weighed_by,
    coalesce(bool_or(valued_by = 'notional'), false) AS is_notional,
    quantile_disc(priced_on, 0.5) AS priced_on
FROM basket_holdings AS holdings
JOIN (SELECT basket, ticker, date, priced_on FROM sized_holdings) USING (basket, ticker)
GROUP BY basket, date, weighed_by
