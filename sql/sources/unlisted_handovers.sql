-- Each day on which a ticker's own rows show that it passed to another firm, though no list says so. Lists often hold
-- only today's firms, while a feed files every holder's rows under the ticker.
--
-- layer: staging
-- key: symbol, last_day
-- carries: symbol
-- last_day DATE The date of the earlier holder's last row
-- evidence VARCHAR What shows it: silence, amount, rhythm, share_count, first_count, first_price, cik
-- is_certain BOOLEAN True if the ticker changed hands; false if it only may have
WITH symbols AS MATERIALIZED (
    SELECT DISTINCT ticker, symbol
    FROM ticker_mentions
    WHERE unmarked(symbol) NOT IN (
        SELECT unmarked(ticker_symbol(named))
        FROM (
            SELECT DISTINCT unnest([ticker, ticker || '.' || share_class, trading_symbol]) AS named
            FROM listing_periods
            WHERE security_id NOT NULL
        )
        WHERE named NOT NULL
    )
),
-- The SEC numbers filers in turn, so a CIK dates its firm to within a few months.
cik_days (number, day) AS (
    VALUES (1000000, DATE '1995-09-01'), (1100000, DATE '1999-12-01'), (1200000, DATE '2002-10-01'),
        (1300000, DATE '2004-08-01'), (1400000, DATE '2007-05-01'), (1500000, DATE '2010-08-01'),
        (1600000, DATE '2014-02-01'), (1700000, DATE '2017-03-01'), (1800000, DATE '2020-01-01'),
        (1900000, DATE '2021-12-01'), (2000000, DATE '2023-11-01'), (2100000, DATE '2025-12-01')
),
registrations AS (
    SELECT
        symbol,
        if(filer < 1000000, DATE '1900-01-01', low.day + ((high.day - low.day) * (filer - low.number) // 100000)::INTEGER)
            AS registered_on
    FROM (
        SELECT symbol, arg_max(try_cast(cik AS BIGINT), (end_date, file, row)) AS filer
        FROM listing_periods JOIN symbols USING (ticker) GROUP BY ALL
    )
    LEFT JOIN cik_days AS low ON low.number = filer - filer % 100000
    LEFT JOIN cik_days AS high ON high.number = low.number + 100000
),
counts AS MATERIALIZED (
    SELECT symbol, date FROM raw_shares JOIN symbols USING (ticker) WHERE security_id IS NULL AND shares > 0 AND NOT is_snapshot
),
first_counts AS MATERIALIZED (SELECT symbol, min(date) AS first_counted_on FROM counts GROUP BY ALL),
steps AS MATERIALIZED (FROM count_steps SEMI JOIN symbols USING (symbol)),
turns AS MATERIALIZED (SELECT *, due_on - last_due_on AS gap FROM dividend_turns SEMI JOIN symbols USING (symbol)),
prices AS NOT MATERIALIZED (FROM raw_prices WHERE security_id IS NULL AND price > 0),
trading AS MATERIALIZED (
    SELECT symbol, date, lag(date) OVER history AS last_date, lead(date) OVER history AS next_date
    FROM prices
    JOIN (FROM symbols WHERE symbol IN (SELECT symbol FROM turns WHERE is_silent UNION ALL SELECT symbol FROM steps)) USING (ticker)
    WINDOW history AS (PARTITION BY symbol ORDER BY date)
),
-- Where several tickers' prices begin together, or all do, it is a file that begins.
debuts AS MATERIALIZED (
    SELECT symbol, date AS traded_from
    FROM (FROM trading WHERE coalesce(date - last_date > 180, true) AND next_date - date <= 35) AS begun
    SEMI JOIN (SELECT DISTINCT date FROM prices) AS market ON market.date BETWEEN begun.date - 35 AND begun.date - 7
    WHERE date NOT IN (SELECT date FROM (SELECT min(date) AS date FROM prices GROUP BY ticker) GROUP BY ALL HAVING count(*) > 3)
),
witnessed AS (
    SELECT
        turns.*, step, step_on, last_counted_on,
        (SELECT max(traded_from) FROM debuts WHERE symbol = turns.symbol AND traded_from BETWEEN last_due_on + 1 AND known_on - 5)
            AS traded_from,
        -- Prices may begin late in a file, and a firm may be listed again.
        coalesce(registrations.registered_on < last_due_on - 365, false) AS filed_before,
        -- A buyer may register its new company some months before the old one's last dividend.
        if(gap > 730 AND registered_on BETWEEN last_due_on - 365 AND known_on, registered_on, NULL) AS registered_on,
        -- A firm that has only suspended its dividend goes on reporting its shares, and trading.
        (SELECT count(DISTINCT year(date)) FROM counts WHERE symbol = turns.symbol AND date BETWEEN last_due_on AND due_on)
            >= year(due_on) - year(last_due_on) - (gap > 730)::INTEGER
            AND EXISTS (FROM counts WHERE symbol = turns.symbol AND date BETWEEN last_due_on AND last_due_on + 400) AS is_counted_through,
        EXISTS (FROM trading WHERE symbol = turns.symbol AND date BETWEEN last_due_on + 200 AND last_due_on + 400) AS trades_on,
        -- Other tickers were counted while this one paid, and it only after.
        if(first_counted_on BETWEEN last_due_on + 1 AND known_on + 100 AND last_due_on > (SELECT quantile_disc(first_counted_on, 0.1) FROM first_counts) + 180,
            first_counted_on, NULL) AS counted_from
    FROM turns
    LEFT JOIN first_counts USING (symbol)
    LEFT JOIN registrations USING (symbol)
    LEFT JOIN steps ON steps.symbol = turns.symbol AND step_on BETWEEN last_due_on + 1 AND known_on + 100
),
weighed AS (
    SELECT
        *,
        -- A merger or a rescue can double the count, but cannot halve it. A split moves the amount the other way.
        has_new_amount AND was_steady AND stays AND abs(step + change) > 0.4 AND (
            step < 0 OR if(is_silent, last_counted_on < last_due_on + 200 AND step_on - last_counted_on > 180, has_new_rhythm)
        ) AS by_count,
        coalesce(
            by_count
            OR leaps AND starts_anew
            OR is_silent AND traded_from NOT NULL AND (step NOT NULL OR NOT is_counted_through AND NOT filed_before)
            OR counted_from NOT NULL AND NOT trades_on AND (has_new_rate OR is_silent AND was_regular AND stays AND has_new_amount)
            OR is_silent AND registered_on NOT NULL AND NOT is_counted_through,
            false
        ) AND NOT EXISTS (
            FROM listing_periods JOIN symbols USING (ticker)
            WHERE symbols.symbol = witnessed.symbol AND start_date BETWEEN DATE '1900-01-02' AND last_due_on AND end_date >= due_on
        ) AS is_certain
    FROM witnessed
),
found AS (
    SELECT
        symbol, is_certain, last_due_on AS earliest,
        greatest(least(known_on, coalesce(step_on, traded_from, registered_on, counted_from, last_due_on)), last_due_on + 1) AS taken_on,
        concat_ws(
            ', ', if(is_silent, 'silence', NULL), if(by_count OR leaps OR has_new_rate, 'amount', NULL),
            if((by_count OR leaps) AND has_new_rhythm OR has_new_rate, 'rhythm', NULL), if(step NOT NULL, 'share_count', NULL),
            if(counted_from NOT NULL, 'first_count', NULL),
            if(traded_from NOT NULL, 'first_price', NULL), if(registered_on NOT NULL, 'cik', NULL)
        ) AS evidence
    FROM weighed
    WHERE is_certain OR by_count OR leaps OR has_new_rate AND comes_oftener OR is_silent AND was_regular AND counted_from NOT NULL AND NOT trades_on
        OR is_silent AND traded_from NOT NULL AND NOT is_counted_through
        OR gap > 1095 AND was_steady AND NOT is_counted_through AND NOT trades_on
    UNION ALL
    -- An earlier holder may have left only counts.
    SELECT
        steps.symbol, true, last_counted_on, least(step_on, traded_from),
        concat_ws(', ', 'share_count', if(traded_from NOT NULL, 'first_price', NULL), if(is_new_filer, 'cik', NULL))
    FROM (SELECT *, step_on - registered_on BETWEEN 0 AND 365 AS is_new_filer FROM steps LEFT JOIN registrations USING (symbol)) AS steps
    LEFT JOIN debuts ON debuts.symbol = steps.symbol AND traded_from BETWEEN last_counted_on AND step_on
    WHERE (traded_from NOT NULL OR is_new_filer AND step < 0)
        AND NOT EXISTS (FROM ticker_mentions WHERE symbol = steps.symbol AND record = 'announcement' AND date <= step_on)
),
dated AS (
    SELECT found.symbol, greatest(earliest, max(date)) AS last_day, evidence, is_certain
    FROM found
    JOIN ticker_mentions AS mentions ON mentions.symbol = found.symbol AND date < taken_on
    WHERE NOT EXISTS (
        FROM listed_handovers AS listed
        WHERE listed.symbol = found.symbol AND listed.is_certain AND listed.last_day BETWEEN earliest - 100 AND taken_on + 100
    )
    GROUP BY found.symbol, earliest, taken_on, evidence, is_certain
)
FROM dated QUALIFY row_number() OVER (PARTITION BY symbol, last_day ORDER BY is_certain DESC, evidence) = 1
