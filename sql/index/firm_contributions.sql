-- Which firms moved the announced index on each day. A day's contributions add up to the market's log_growth.
--
-- key: date, firm_id
-- needs: declaration_span
-- carries: date, firm_id, ticker, name, industry, dividends, prior_dividends
-- log_growth DOUBLE The firm's own year-on-year growth, in dollars
-- weight DOUBLE The firm's share of the day's prior_dividends
-- contribution DOUBLE The part of the market's log_growth that is due to the firm
-- industry_contribution DOUBLE The part of its industry's log_growth that is due to the firm
-- per_share_growth DOUBLE The part of the firm's log_growth that is growth in its dividend per share, splits aside
-- share_count_growth DOUBLE The rest of it: growth in the number of shares, as by a merger or buybacks
WITH firms AS (
    SELECT
        date, firm_id,
        min(ticker) AS ticker,
        min(name) AS name,
        min(industry) AS industry,
        sum(dividends::DECIMAL(38, 9))::DOUBLE AS dividends,
        sum(prior_dividends::DECIMAL(38, 9))::DOUBLE AS prior_dividends,
        sum((dividends / share_ratio)::DECIMAL(38, 9))::DOUBLE AS on_prior_shares
    FROM matched_dividends
    WHERE timing = 'announced'
    GROUP BY ALL
),
-- A change in dollars over the logarithmic mean of the two totals is a change in logs.
days AS (
    SELECT
        date, scope,
        prior_dividends AS total,
        if(abs(log_growth) < 1e-8, prior_dividends, (dividends - prior_dividends) / log_growth) AS log_mean
    FROM dividend_growth_daily
    WHERE variant = 'announced'
)
SELECT
    firms.* EXCLUDE (on_prior_shares),
    ln(dividends / prior_dividends) AS log_growth,
    prior_dividends / market.total AS weight,
    (dividends - prior_dividends) / market.log_mean AS contribution,
    (dividends - prior_dividends) / sector.log_mean AS industry_contribution,
    ln(on_prior_shares / prior_dividends) AS per_share_growth,
    ln(dividends / on_prior_shares) AS share_count_growth
FROM firms
JOIN days AS market ON market.date = firms.date AND market.scope = 'market'
JOIN days AS sector ON sector.date = firms.date AND sector.scope = firms.industry
