-- The firm-days that look doubtful, ranked by how far they move the announced index. A line in the corrections file
-- settles one (docs/review.md).
--
-- key: rank
-- rank BIGINT Place in the queue: those that are counted come first, each kind by the size of its points
-- date DATE The day of the index on which it counts, or would
-- carries: security_id, firm_id, ticker, name
-- is_counted BOOLEAN Whether the firm has a dividend in the announced index on that day
-- points DOUBLE Percentage points that it adds to a quarter's growth; if it is not counted, the size of the firm's usual dividend on that scale
-- log_growth DOUBLE The firm's year-on-year growth; null if it is not counted
-- reason VARCHAR What is doubtful. A reason that starts with base_ is about the dividend a year earlier
-- source_rows VARCHAR The rows behind it, each as file:row with its record, date and value
WITH firm_days AS (
    SELECT * RENAME (date AS row_date) FROM doubts
    UNION ALL BY NAME
    -- A wrong dividend moves the index again a year later, the other way.
    SELECT doubts.* REPLACE (moves.date AS event_date, 'base_' || doubts.reason AS reason) RENAME (date AS row_date)
    FROM doubts
    JOIN dividend_moves AS moves ON moves.security_id = doubts.security_id AND moves.prior_date = event_date
    WHERE moves.reason IS NULL AND (
        doubts.reason IN ('rounded_amount', 'stray_amount', 'foreign_amount')
        OR abs(ln(dollars / prior_dollars)) > 0.15 AND doubts.reason IN (
            'rival_amounts', 'parts_or_copies', 'capital_left_out', 'change_undone', 'off_schedule', 'share_jump', 'share_spike'
        )
    )
),
grouped AS (
    SELECT
        security_id, event_date,
        array_to_string(list_sort(list(DISTINCT reason)), ', ') AS reason,
        array_to_string(
            list_sort(list(DISTINCT format('{}:{} ({} of {}, {:.12g})', file, row, record, row_date, value))), '; '
        ) AS source_rows
    FROM firm_days
    GROUP BY security_id, event_date
),
names AS (
    SELECT security_id, unnest(arg_max({firm_id: firm_id, ticker: ticker, name: name}, (ex_date, payment_id)))
    FROM screened_payments
    SEMI JOIN grouped USING (security_id)
    GROUP BY security_id
),
sized AS (
    SELECT
        grouped.*,
        coalesce(if(calendar_days, event_date, trading_day), event_date) AS date,
        coalesce(moves.date = event_date AND prior_dollars IS NOT NULL, false) AS is_counted,
        100 * if(is_counted, dollars - prior_dollars, dollars) / quarter_base AS points,
        if(is_counted, ln(dollars / prior_dollars), NULL) AS log_growth
    FROM grouped
    ASOF LEFT JOIN dividend_moves AS moves ON moves.security_id = grouped.security_id AND event_date >= moves.date
    LEFT JOIN calendar ON calendar.date = event_date
    CROSS JOIN sample_rules
)
SELECT
    row_number() OVER (ORDER BY is_counted DESC, abs(points) DESC NULLS LAST, event_date DESC, security_id) AS rank,
    date, security_id, firm_id, ticker, name, is_counted, points, log_growth, reason, source_rows
FROM sized
JOIN names USING (security_id)
