-- Each change in the indicated annual dollars of the index's payers, split by its cause. The parts add up to the cent.
-- `who_moved(scope, from, to)` sums them between two dates.
--
-- key: security_id, date
-- needs: share_count_span
-- carries: security_id, firm_id, ticker, name, industry
-- date DATE Trading day; news of a weekend or a holiday counts on the next one
-- annual_dollars DOUBLE The indicated annual rate after the day; null for a payer with no share count
-- change DOUBLE The change in that rate, with null taken as zero
-- raises DOUBLE The part from a higher dividend per share, at the new share count
-- cuts DOUBLE The part from a lower dividend per share, at the new share count
-- starts DOUBLE The part from a first dividend, or the first after a suspension
-- stops DOUBLE The part from a suspension; positive when one is withdrawn as a hole in the feed
-- share_counts DOUBLE The part from buybacks, issues and mergers, at the old dividend per share
-- other DOUBLE The part from a new reading of the payment before, such as its frequency, and from changes per share of under 0.2%
-- joined_data DOUBLE The rate of a payer that the data had not shown, or had shown with no share count
-- left_data DOUBLE The rate of a payer that was delisted, left the index's universe, or fell silent with no suspension
WITH states AS (
    SELECT
        states.*, base_shares,
        if(in_sample, coalesce(annual_dollars, 0), 0)::DECIMAL(38, 2) AS rate,
        event NOT IN ('suspension', 'exit') AS pays
    FROM payer_states AS states
    LEFT JOIN (SELECT security_id, due_on, base_shares FROM regular_dividends) USING (security_id, due_on)
    WHERE is_past
),
steps AS (
    SELECT
        *,
        rate - lag(rate, 1, 0) OVER history AS change,
        -- A withdrawn suspension never was, so its next dividend is compared with the one before it.
        if(event = 'withdrawal', lag(rate, 2, 0) OVER history, lag(rate, 1, 0) OVER history) AS old_rate,
        lag(base_shares) OVER history AS old_shares,
        coalesce(is_newcomer OR lag(event) OVER history = 'exit', false) AS is_arrival,
        event IN ('repeat', 'raise', 'cut', 'withdrawal') AS goes_on
    FROM states
    WINDOW history AS (PARTITION BY security_id ORDER BY date)
    QUALIFY in_sample OR lag(in_sample) OVER history
),
parts AS (
    SELECT
        *,
        if(goes_on AND old_rate > 0 AND ratio > 0, rate * (1 - 1 / ratio), 0)::DECIMAL(38, 2) AS decided,
        if(ratio > 1.002, decided, 0) AS raises,
        if(ratio < 0.998, decided, 0) AS cuts,
        if(event IN ('initiation', 'resumption') AND NOT is_arrival, change, 0) AS starts,
        CASE event WHEN 'suspension' THEN change WHEN 'withdrawal' THEN change - (rate - old_rate) ELSE 0 END AS stops,
        if(goes_on AND old_shares > 0 AND rate > 0, old_rate * (base_shares / old_shares - 1), 0)::DECIMAL(38, 2)
            AS share_counts,
        if(pays AND (is_arrival OR goes_on AND old_rate = 0), change, 0) AS joined_data,
        if(event = 'exit' OR goes_on AND rate = 0, change - stops, 0) AS left_data
    FROM steps
)
SELECT
    security_id, trading_day AS date,
    arg_max_null(firm_id, parts.date) AS firm_id, arg_max_null(ticker, parts.date) AS ticker,
    arg_max_null(name, parts.date) AS name, arg_max_null(industry, parts.date) AS industry,
    arg_max_null(if(in_sample AND annual_dollars IS NULL, NULL, rate), parts.date)::DOUBLE AS annual_dollars,
    sum(change)::DOUBLE AS change, sum(raises)::DOUBLE AS raises, sum(cuts)::DOUBLE AS cuts,
    sum(starts)::DOUBLE AS starts, sum(stops)::DOUBLE AS stops, sum(share_counts)::DOUBLE AS share_counts,
    sum(joined_data)::DOUBLE AS joined_data, sum(left_data)::DOUBLE AS left_data,
    sum(change - raises - cuts - starts - stops - share_counts - joined_data - left_data)::DOUBLE AS other
FROM parts
JOIN calendar USING (date)
GROUP BY security_id, trading_day
