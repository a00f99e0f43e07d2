-- Pairs of tickers that a list gives one CIK, but that are no classes of one firm's stock: their names and tickers are
-- unlike, and they pay side by side but never on one day. Either a CIK is wrong, or one firm took the other's ticker.
--
-- layer: staging
-- key: symbol, other_symbol
-- carries: symbol
-- other_symbol VARCHAR The other ticker
-- ends_on DATE The other ticker's last day, if this one goes on
-- is_taken BOOLEAN Whether the other's dividend then goes on under this ticker
WITH listed AS MATERIALIZED (
    SELECT symbol, arg_max({cik: cik, name: lower(name), end_date: end_date}, (end_date, file, row)) AS latest
    FROM listing_periods AS periods
    JOIN ticker_mentions AS mentions ON mentions.ticker = periods.ticker AND date = end_date AND record = 'listing'
    WHERE security_id IS NULL AND security_type <> 'other'
    GROUP BY ALL
),
pairs AS MATERIALIZED (
    SELECT one.symbol, other.symbol AS other_symbol, if(other.latest.end_date < one.latest.end_date, other.latest.end_date, NULL) AS ends_on
    FROM listed AS one
    JOIN listed AS other ON other.latest.cik = one.latest.cik
    WHERE (one.latest.name <> other.latest.name OR one.latest.end_date <> other.latest.end_date)
        AND NOT starts_with(one.symbol, other.symbol[:-2]) AND NOT starts_with(other.symbol, one.symbol[:-2])
),
paid AS MATERIALIZED (
    SELECT symbol, date, value, min(date) OVER (PARTITION BY symbol) AS first_date, max(date) OVER (PARTITION BY symbol) AS last_date
    FROM ticker_mentions
    SEMI JOIN pairs USING (symbol)
    WHERE record = 'announcement' AND value > 0
),
compared AS (
    SELECT
        pairs.symbol, other_symbol, ends_on,
        count(DISTINCT one.date) FILTER (one.date BETWEEN other.first_date AND other.last_date) AS n_beside,
        count(DISTINCT one.date) FILTER (one.date = other.date) AS n_together,
        arg_max(one.value, one.date) FILTER (one.date <= ends_on) AS own_last,
        arg_max(other.value, other.date) FILTER (other.date <= ends_on) AS others_last,
        arg_min(one.value, one.date) FILTER (one.date > ends_on) AS own_next
    FROM pairs
    JOIN paid AS one USING (symbol)
    JOIN paid AS other ON other.symbol = other_symbol
    GROUP BY ALL
)
SELECT
    symbol, other_symbol, ends_on,
    coalesce(abs(ln(own_next / others_last)) < least(0.25, abs(ln(own_next / own_last))), false) AS is_taken
FROM compared
WHERE n_beside >= 2 AND n_together < n_beside / 4
