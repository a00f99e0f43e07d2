-- A row for each security and day with a dividend, in dollars: the day's payments summed, times the shares.
--
-- layer: staging
-- key: timing, security_id, date
-- needs: share_count_span
-- carries: timing, security_id, date, payment_id, due_on, amount, base_amount, base_shares, counted_on, n_classes
-- n_payments INTEGER Number of periods declared or paid at once
-- frequency INTEGER Payments a year, as known on the day; null where nothing tells it yet
-- frequency_is_stated BOOLEAN Whether the source gives that frequency
-- carries: stated_frequency, evidence, reading, settled_reading, settled_frequency
-- shares_from_later BOOLEAN True when no share count precedes the event, so the first later one is used
-- dollars DOUBLE The dividend in dollars; null without a share count
WITH payments AS NOT MATERIALIZED (
    SELECT *, if(is_special, NULL, due_on) AS regular_due_on, if(is_special, NULL, payment_id) AS regular_id
    FROM payment_dates
    WHERE reason IS NULL
),
-- Few days have several payments, and only those need the costly sums.
shared_days AS MATERIALIZED (
    SELECT timing, security_id, date FROM payments GROUP BY ALL HAVING count(*) > 1
),
summed AS (
    SELECT
        timing, security_id, date, payment_id, due_on, amount, base_amount,
        1 AS n_payments, regular_id
    FROM payments
    ANTI JOIN shared_days USING (timing, security_id, date)
    UNION ALL
    SELECT
        timing, security_id, date,
        min(payment_id) AS payment_id,
        min(due_on) AS due_on,
        sum(amount ORDER BY amount) AS amount,
        sum(base_amount ORDER BY base_amount) AS base_amount,
        -- Rows due within two weeks are parts of one payment, and a special is for no period.
        if(max(regular_due_on) - min(regular_due_on) >= 14, count(DISTINCT regular_due_on), 1) AS n_payments,
        arg_min(regular_id, (due_on, payment_id)) AS regular_id
    FROM payments
    SEMI JOIN shared_days USING (timing, security_id, date)
    GROUP BY ALL
)
SELECT
    timing, summed.security_id, date, payment_id, due_on, amount, base_amount, n_payments,
    if(evidence = 'assumed', NULL, frequency) AS frequency,
    coalesce(stated_frequency = frequency, false) AS frequency_is_stated,
    stated_frequency, evidence, reading, settled_reading, settled_frequency,
    base_shares, counted_on, n_classes,
    coalesce(used_from = DATE '1800-01-01', false) AS shares_from_later,
    base_amount * base_shares AS dollars
FROM summed
LEFT JOIN (
    SELECT payment_id AS regular_id, stated_frequency, frequency, evidence, reading, settled_reading, settled_frequency
    FROM payment_parts
    JOIN payment_periods USING (whole_id)
) USING (regular_id)
ASOF LEFT JOIN usable_shares AS known ON known.security_id = summed.security_id AND summed.date >= known.used_from
