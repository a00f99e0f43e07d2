-- The stocks that can be sorted at the end of each month, to be held through the next, month t.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id
-- date DATE The end of month t-1, when the portfolios are formed
-- carries: exchange, market_cap
-- prior_return DOUBLE The compounded return with dividends of months t-12 to t-2
WITH numbered AS (
    SELECT *, 12 * year(date) + month(date) AS month_number,
        -- A total loss has no logarithm.
        if(total_return NOT NULL, ln(greatest(1 + total_return, 1e-12)), NULL)::DECIMAL(18, 14) AS log_return
    FROM momentum_stocks
),
sortable AS (
    SELECT
        security_id, date, exchange, market_cap,
        round(exp(sum(log_return) OVER ranking) - 1, 10) AS prior_return,
        avg(market_cap::BIGINT) OVER (history RANGE 11 PRECEDING) AS usual_cap
    FROM numbered
    WINDOW
        history AS (PARTITION BY security_id ORDER BY month_number),
        ranking AS (history RANGE BETWEEN 11 PRECEDING AND 1 PRECEDING)
    QUALIFY is_eligible AND market_cap NOT NULL AND total_return NOT NULL
        AND count(log_return) OVER ranking = 11 AND lag(price, 11) OVER history NOT NULL
)
SELECT security_id, date, exchange, market_cap, prior_return
FROM sortable, momentum_rules
QUALIFY cume_dist() OVER (PARTITION BY date ORDER BY usual_cap) > drop_smallest
