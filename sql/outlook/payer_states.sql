-- Where each security stands after each day on which it declared, suspended or left, as known on that day.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id, firm_id, ticker, name, industry, frequency
-- date DATE The day of the event
-- event VARCHAR repeat, raise, cut, initiation, suspension, resumption, withdrawal (an inferred suspension proved a hole in the feed), entry (at the feed's start) or exit (delisted, or silent for 200 days with no suspension)
-- dated_by VARCHAR declaration if the date is that of the firm's announcement; ex_date if it is an ex-date, or follows from a missed one
-- due_on DATE The ex-date of the latest regular dividend known
-- ratio DOUBLE The rate per share over the last one declared before
-- annual_dollars DOUBLE The indicated annual rate: the latest regular dividend, times its frequency and the shares; null without a share count
-- change_dollars DOUBLE The change in that rate which the firm decided on, at today's shares
-- is_inferred BOOLEAN True for a suspension that nothing but a missed dividend shows
-- is_past BOOLEAN False for what lies beyond the data, such as the exit that will follow if nothing more is heard
-- is_newcomer BOOLEAN True where the data cannot tell what the security paid before: an entry, or a first dividend with no share count a year old
-- carries: in_sample
WITH histories AS (
    SELECT
        whole_id, follows_silence,
        -- A large first payment has no row in regular_dividends.
        if(run_length = 2 AND lag(frequency) OVER history IS NULL, lag(known_on) OVER history, known_on) AS started_on,
        -- One-off payments of long ago are nothing to resume.
        coalesce(bool_or(evidence = 'confirmed') OVER (history ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING), false)
            AS had_rhythm
    FROM payment_periods
    WINDOW history AS (PARTITION BY security_id ORDER BY due_on, whole_id)
),
declarations AS (
    SELECT
        *,
        known_on AS date,
        product(ratio) OVER same_day AS day_ratio,
        bool_or(follows_silence) OVER same_day AS ends_silence,
        period_amount * frequency * base_shares AS rate
    FROM regular_dividends
    JOIN histories USING (whole_id)
    WINDOW same_day AS (PARTITION BY security_id, known_on ORDER BY due_on)
    QUALIFY due_on = max(due_on) OVER (PARTITION BY security_id, known_on)
),
spans AS MATERIALIZED (
    SELECT
        * REPLACE (day_ratio AS ratio),
        lead(date, 1, DATE '9999-12-31') OVER history AS next_date,
        row_number() OVER history = 1 AS is_first
    FROM declarations
    WINDOW history AS (PARTITION BY security_id ORDER BY date)
),
-- That a ticker changed hands with no word from a list is known only once its next holder pays.
successions AS (
    SELECT earlier.security_id, min(known_on) AS succeeded_on
    FROM identities AS earlier
    JOIN identities AS later ON later.symbol = earlier.symbol AND later.first_day > earlier.last_day
    JOIN regular_dividends ON regular_dividends.security_id = later.security_id AND known_on > earlier.last_day
    WHERE earlier.identified_by = 'rows'
    GROUP BY ALL
),
listings AS (
    SELECT security_id, coalesce(max(succeeded_on), max(end_date) + 1) AS delisted_on
    FROM securities
    LEFT JOIN successions USING (security_id)
    GROUP BY ALL
),
stops AS (
    SELECT
        spans.security_id, spans.date AS declared_on, suspensions.date AS stopped_on, withdrawn_on,
        status = 'inferred' AS is_inferred
    FROM spans
    JOIN suspensions
        ON suspensions.firm_id = spans.firm_id AND suspensions.date >= spans.date AND suspensions.date < next_date
    WHERE is_followed
    QUALIFY row_number() OVER (PARTITION BY spans.security_id, spans.date ORDER BY suspensions.date) = 1
),
-- What followed each declaration before the next one.
fates AS MATERIALIZED (
    SELECT
        spans.*, withdrawn_on, is_inferred,
        greatest(next_due_on, spans.date) + 200 AS lapses_on,
        if(delisted_on > spans.date, delisted_on, NULL) AS leaves_on,
        -- A suspension announced with a last dividend takes hold the day after it.
        if(
            greatest(stopped_on, spans.date + 1) < least(lapses_on, leaves_on, next_date) AND stopped_on IS NOT NULL,
            greatest(stopped_on, spans.date + 1), NULL
        ) AS suspended_on,
        if(suspended_on IS NULL, least(lapses_on, leaves_on), leaves_on) AS gone_on
    FROM spans
    LEFT JOIN listings USING (security_id)
    LEFT JOIN stops ON stops.security_id = spans.security_id AND declared_on = spans.date
),
first_counts AS (
    SELECT security_id, min(used_from) AS counted_from FROM share_counts GROUP BY ALL
),
declared AS (
    SELECT
        *,
        CASE
            WHEN is_first THEN if(started_on <= (SELECT min(known_on) FROM regular_dividends) + 400, 'entry', 'initiation')
            WHEN lag(suspended_on IS NOT NULL AND withdrawn_on IS NOT NULL) OVER history THEN 'withdrawal'
            WHEN lag(suspended_on IS NOT NULL) OVER history THEN 'resumption'
            WHEN ends_silence THEN if(had_rhythm, 'resumption', 'initiation')
            -- Amounts restated for a split differ by their rounding.
            WHEN ratio > 1.002 THEN 'raise'
            WHEN ratio < 0.998 THEN 'cut'
            ELSE 'repeat'
        END AS event
    FROM fates
    LEFT JOIN first_counts USING (security_id)
    WINDOW history AS (PARTITION BY security_id ORDER BY date)
),
events AS (
    SELECT
        * REPLACE (false AS is_inferred),
        rate AS annual_dollars,
        CASE
            WHEN event IN ('raise', 'cut') THEN rate * (1 - 1 / ratio)
            WHEN event IN ('initiation', 'resumption', 'withdrawal') THEN rate
            ELSE 0
        END AS change_dollars,
        event = 'entry' OR is_first AND coalesce(counted_from > date - 365, true) AS is_newcomer
    FROM declared
    UNION ALL BY NAME
    SELECT
        * REPLACE (suspended_on AS date, 0 AS ratio, if(is_inferred, 'ex_date', 'declaration') AS dated_by),
        'suspension' AS event, -rate AS change_dollars
    FROM fates
    WHERE suspended_on IS NOT NULL
    UNION ALL BY NAME
    SELECT * REPLACE (gone_on AS date, NULL AS ratio, false AS is_inferred), 'exit' AS event, 0 AS change_dollars
    FROM fates
    WHERE gone_on < next_date AND gone_on < DATE '2100-01-01'
)
SELECT
    security_id, firm_id, ticker, name, industry, frequency, date, event, dated_by, due_on, ratio, change_dollars, is_inferred,
    if(event IN ('suspension', 'exit'), 0, annual_dollars) AS annual_dollars,
    event = 'suspension' OR date <= (SELECT max(known_on) FROM adjusted_payments) AS is_past,
    coalesce(is_newcomer, false) AS is_newcomer,
    in_sample
FROM events
