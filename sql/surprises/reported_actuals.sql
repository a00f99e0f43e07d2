-- Every IBES actual, tied to its security and to the day on which the dividend became known.
--
-- layer: staging
-- key: file, row
-- needs: declaration_span
-- carries: file, row, ibes_ticker, security_id, period_end, period_months, actual
-- reported_on DATE The day on which IBES says it was announced, often that of the earnings release
-- announced_on DATE The last day up to reported_on on which that amount was declared; failing that, or under the paper preset, reported_on
-- split_factor DOUBLE Product of the security's splits up to reported_on
-- declared_per_period DOUBLE What the announcements of the year before give for a period this long, on the same share basis
-- reason VARCHAR Why the actual is not used; null when it is
WITH links AS (
    -- The link table stops where CRSP does, and a link that runs to its end still holds.
    SELECT * REPLACE (nullif(end_date, max(end_date) OVER ()) AS end_date)
    FROM raw_ibes_links
    WHERE security_id IS NOT NULL AND score <= 2
),
linked AS (
    SELECT actuals.*, links.security_id
    FROM raw_dividend_actuals AS actuals
    LEFT JOIN links ON links.ibes_ticker = actuals.ibes_ticker
        AND actuals.date BETWEEN start_date AND coalesce(end_date, DATE '2099-12-31')
    QUALIFY row_number() OVER (PARTITION BY actuals.file, actuals.row ORDER BY score, start_date DESC, security_id) = 1
),
based AS MATERIALIZED (
    SELECT linked.*, coalesce(factor, 1) AS split_factor
    FROM linked
    ASOF LEFT JOIN splits ON splits.security_id = linked.security_id AND linked.date >= splits.date
),
declared AS (
    SELECT
        file, row,
        -- Of several with one amount the last is taken, so that no surprise is dated before it was known.
        max(payments.date) FILTER (
            payments.date > period_end - to_months(period_months) AND abs(base_amount / split_factor - actual) < 0.001
        ) AS declared_on,
        sum((base_amount / split_factor * period_months / 12)::DECIMAL(38, 12))::DOUBLE AS declared_per_period
    FROM based
    JOIN (FROM payment_dates WHERE timing = 'announced' AND reason IS NULL) AS payments
        ON payments.security_id = based.security_id AND based.date - payments.date BETWEEN 0 AND 350
    GROUP BY ALL
),
judged AS (
    SELECT
        *,
        CASE
            WHEN actual IS NULL OR actual < 0 THEN 'no_amount'
            WHEN date IS NULL OR period_end IS NULL OR period_months IS NULL THEN 'no_date_or_period'
            WHEN currency <> 'USD' THEN 'not_in_dollars'
            WHEN security_id IS NULL THEN 'no_link'
        END AS fault
    FROM based
)
SELECT
    file, row, ibes_ticker, security_id, period_end, period_months, actual, split_factor, declared_per_period,
    date AS reported_on,
    if(preset = 'paper', date, coalesce(declared_on, date)) AS announced_on,
    coalesce(fault, if(
        row_number() OVER (PARTITION BY security_id, period_end, period_months, fault ORDER BY file DESC, date, row) > 1,
        'repeat',
        NULL
    )) AS reason
FROM judged
LEFT JOIN declared USING (file, row)
CROSS JOIN sample_rules
