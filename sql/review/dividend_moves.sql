-- Each announced dividend beside the firm's one before and one after, with what it does to the index.
--
-- layer: staging
-- key: security_id, date
-- needs: declaration_span
-- carries: security_id, date, payment_id, index_date, prior_date, dollars, prior_dollars, counted_on, shares_from_later, reason
-- rate_change DOUBLE Log change in the amount per share and period since the dividend before, splits aside
-- next_rate_change DOUBLE The same for the dividend after
-- share_change DOUBLE Log change in the share count since the dividend before, splits aside
-- has_new_frequency BOOLEAN Whether it seems to cover a period of another length than its match, which was not scaled to it
-- gap INTEGER Days since the ex-date before
-- last_gap INTEGER The same for the dividend before
-- quarter_base DOUBLE The prior_dividends of the whole market in the 91 days before that day or after it, whichever is more; null before the index starts
WITH quarters AS (
    SELECT
        date,
        greatest(
            sum(prior_dividends::DECIMAL(38, 9)) OVER (ORDER BY date RANGE INTERVAL 90 DAYS PRECEDING),
            sum(prior_dividends::DECIMAL(38, 9)) OVER (ORDER BY date DESC RANGE INTERVAL 90 DAYS PRECEDING)
        )::DOUBLE AS quarter_base
    FROM dividend_growth_daily
    WHERE scope = 'market' AND variant = 'announced'
),
events AS (
    SELECT
        security_id, date, events.payment_id, index_date, prior_date, events.dollars, counted_on, events.shares_from_later, reason,
        if(reason IS NULL, prior_dollars, NULL) AS prior_dollars,
        ln(base_amount / n_payments / lag(base_amount / n_payments) OVER history) AS rate_change,
        ln(base_shares / lag(base_shares) OVER history) AS share_change,
        coalesce(period_ratio = 1 AND frequency <> prior_frequency, false) AS has_new_frequency,
        due_on - lag(due_on) OVER history AS gap
    FROM dividend_events AS events
    JOIN event_matches USING (timing, security_id, date)
    LEFT JOIN (SELECT timing, security_id, date AS prior_date, frequency AS prior_frequency FROM dividend_events)
        USING (timing, security_id, prior_date)
    WHERE timing = 'announced'
    WINDOW history AS (PARTITION BY security_id ORDER BY date)
)
SELECT
    events.*,
    lead(rate_change) OVER history AS next_rate_change,
    lag(gap) OVER history AS last_gap,
    quarter_base
FROM events
ASOF LEFT JOIN quarters ON index_date >= quarters.date
WINDOW history AS (PARTITION BY security_id ORDER BY events.date)
