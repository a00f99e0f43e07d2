-- For each security that some basket holds, whether its dividends can be forecast, and why or why not.
--
-- layer: staging
-- key: security_id
-- optional: securities, traded_prices, share_counts
-- carries: security_id, name
-- status VARCHAR covered (a payer with an outlook), pays_nothing or unknown
-- reason VARCHAR Why it has that status, in plain words
WITH held AS MATERIALIZED (
    SELECT DISTINCT security_id, date AS today FROM sized_holdings WHERE security_id NOT NULL
),
listings AS (
    SELECT
        security_id, max(end_date) AS listed_until,
        arg_min(name, (start_date > today, end_date < today, source_rank, source, start_date)) AS name,
        arg_min(is_firm_stock, (start_date > today, end_date < today, source_rank, source, start_date)) AS is_firm_stock
    FROM securities
    JOIN held USING (security_id)
    GROUP BY ALL
),
reported AS MATERIALIZED (
    SELECT
        security_id, reason, coalesce(ex_date, declaration_date, pay_date) AS due_on,
        is_firm_dividend AND NOT coalesce(in_wrong_unit, false) AS is_usable
    FROM screened_payments
    LEFT JOIN (SELECT payment_id, in_wrong_unit FROM payment_bases) USING (payment_id)
    WHERE EXISTS (FROM held) AND reason IS DISTINCT FROM 'not_a_cash_dividend'
),
dividends AS (
    SELECT
        security_id,
        max(due_on) FILTER (is_usable) AS last_paid,
        max(due_on) AS last_reported,
        max(due_on) FILTER (reason = 'not_in_dollars') AS last_not_in_dollars
    FROM reported
    SEMI JOIN held USING (security_id)
    GROUP BY ALL
),
-- About two in five listed firms pay. Far fewer means that the files hold the dividends of only some.
feed AS (
    SELECT avg((security_id IN (SELECT security_id FROM reported WHERE due_on > today - 730))::INTEGER) AS paying_share
    FROM (
        SELECT DISTINCT security_id, today FROM securities, (SELECT max(today) AS today FROM held)
        WHERE is_firm_stock AND today BETWEEN start_date AND end_date
    )
),
sightings AS (
    SELECT security_id, max(date) AS seen_on
    FROM (SELECT security_id, date FROM traded_prices UNION ALL SELECT security_id, date FROM share_counts)
    JOIN held USING (security_id)
    WHERE date <= today
    GROUP BY ALL
),
states AS (
    SELECT security_id, max(date) AS state_date, arg_max(event, date) AS event, arg_max(is_inferred, date) AS is_inferred
    FROM payer_states
    JOIN held USING (security_id)
    WHERE date <= today
    GROUP BY ALL
),
next_payments AS (
    SELECT security_id, status AS next_status, ex_date AS next_ex_date, frequency FROM payments_ahead WHERE payment = 1
),
judged AS (
    SELECT
        security_id, name,
        CASE
            WHEN NOT is_firm_stock THEN ['unknown', 'It is a fund, a preferred stock, a note or a partnership, and those are not forecast.']
            WHEN listed_until < today THEN ['unknown', format('It was delisted or bought: its listing ends on {}.', listed_until)]
            WHEN last_not_in_dollars > greatest(last_paid + 20, today - 730) THEN ['unknown', 'Its dividends are not in dollars.']
            WHEN next_status = 'expected' THEN ['covered', 'It pays ' || CASE frequency
                WHEN 1 THEN 'once a year.' WHEN 2 THEN 'twice a year.' WHEN 4 THEN 'quarterly.' WHEN 12 THEN 'monthly.'
                ELSE frequency || ' times a year.'
            END]
            WHEN next_status = 'overdue'
                THEN ['covered', format('Its dividend of about {} is overdue: it may have stopped, or been bought.', next_ex_date)]
            WHEN event = 'suspension' AND is_inferred
                THEN ['pays_nothing', format('Suspended, as inferred on {} from a missed dividend. Its last was on {}.', state_date, last_paid)]
            WHEN event = 'suspension' THEN ['pays_nothing', format('It suspended its dividend on {}.', state_date)]
            WHEN last_reported > greatest(last_paid + 20, today - 730)
                THEN ['unknown', format('Its dividend of {} cannot be used. The table `exclusions` says why.', last_reported)]
            WHEN last_paid > today - 730 AND event IS NULL
                THEN ['unknown', format('It has paid no regular dividend to forecast from. Its last payment was on {}.', last_paid)]
            WHEN last_paid <= today - 730 AND seen_on > today - 400
                THEN ['pays_nothing', format('It still trades, and the files have no dividend since {}.', last_paid)]
            WHEN last_paid NOT NULL
                THEN ['unknown', format('Its dividends end on {} in the files. It may have stopped, or been bought.', last_paid)]
            WHEN listed_until IS NULL THEN ['unknown', 'The files have no dividend of it, and no list of securities says what it is.']
            WHEN paying_share >= 0.2
                THEN ['pays_nothing', 'It is listed, and the files have no dividend of it. If it does pay, they lack its rows.']
            ELSE ['unknown', 'It is listed, but the files hold the dividends of too few listed firms to show that it pays none.']
        END AS verdict
    FROM held
    LEFT JOIN listings USING (security_id)
    LEFT JOIN dividends USING (security_id)
    LEFT JOIN sightings USING (security_id)
    LEFT JOIN states USING (security_id)
    LEFT JOIN next_payments USING (security_id), feed
)
SELECT security_id, name, verdict[1] AS status, verdict[2] AS reason FROM judged
