-- Every reported distribution, tied to its security, with the reason if it is no cash dividend of a firm in
-- the sample or if another row already reports it.
--
-- layer: staging
-- key: payment_id
-- payment_id BIGINT Number of the row within this build
-- carries: source, file, row, security_id, ticker, firm_id, name, industry
-- carries: declaration_date, ex_date, pay_date, amount, kind, frequency
-- reason VARCHAR Why the row is left out; null when it is kept
WITH files AS (
    -- Within a source, the file that sorts last holds the corrections.
    SELECT source, file, source_rank, dense_rank() OVER (ORDER BY source_rank, file DESC) AS file_rank
    FROM (SELECT DISTINCT source, file FROM raw_announcements)
    JOIN source_ranks USING (source)
),
linked AS MATERIALIZED (
    SELECT
        raw.* REPLACE (coalesce(raw.security_id, links.security_id, raw.ticker) AS security_id),
        raw.security_id IS NULL AND links.security_id = raw.ticker AS is_unlinked,
        coalesce(declaration_date, ex_date) AS known_on,
        coalesce(ex_date, pay_date, declaration_date) AS due_on,
        file_rank,
        CASE
            WHEN kind = 'other' THEN 'not_a_cash_dividend'
            WHEN currency <> 'USD' THEN 'not_in_dollars'
            WHEN amount IS NULL OR amount <= 0 THEN 'no_positive_amount'
            WHEN known_on IS NULL THEN 'no_date'
        END AS fault
    FROM (SELECT *, row_number() OVER () AS payment_id FROM raw_announcements) AS raw
    JOIN files USING (source, file)
    LEFT JOIN ticker_links AS links
        ON links.ticker = raw.ticker AND links.date = coalesce(declaration_date, ex_date)
),
valid AS (
    FROM linked WHERE fault IS NULL
),
overlapping AS MATERIALIZED (
    FROM valid
    WHERE security_id IN (SELECT security_id FROM valid GROUP BY ALL HAVING min(file_rank) < max(file_rank))
),
rivals AS (
    SELECT winner.payment_id AS winner_id, loser.payment_id AS loser_id, loser.declaration_date
    FROM overlapping AS winner
    JOIN overlapping AS loser ON loser.security_id = winner.security_id AND winner.file_rank < loser.file_rank
    WHERE if(
            winner.ex_date IS NULL OR loser.ex_date IS NULL,
            abs(winner.known_on - loser.known_on) <= 7 OR winner.pay_date = loser.pay_date,
            abs(winner.ex_date - loser.ex_date) <= 7
        )
        -- A special in one file does not replace the regular dividend in another.
        AND (winner.kind = loser.kind OR 'unflagged' IN (winner.kind, loser.kind) OR winner.amount = loser.amount)
        AND NOT (winner.source = 'edgar' AND loser.source = 'edgar')
    UNION ALL
    -- Filings repeat a dividend for weeks, often without its dates. The first holds, if no better source has it.
    SELECT winner.payment_id, loser.payment_id, NULL
    FROM (FROM valid WHERE source = 'edgar') AS loser
    JOIN valid AS winner ON winner.security_id = loser.security_id AND abs(winner.known_on - loser.known_on) <= 200
    WHERE CASE
            WHEN winner.source = 'edgar' THEN (winner.kind = 'special') = (loser.kind = 'special')
                AND (winner.known_on, winner.file, winner.row) < (loser.known_on, loser.file, loser.row)
            ELSE winner.file_rank < loser.file_rank
                AND ((winner.kind = 'special') = (loser.kind = 'special') OR winner.amount = loser.amount)
        END
        AND CASE
            WHEN winner.ex_date IS NOT NULL AND loser.ex_date IS NOT NULL THEN abs(winner.ex_date - loser.ex_date) <= 14
            WHEN 12 IN (winner.frequency, loser.frequency) THEN abs(winner.known_on - loser.known_on) <= 20
            ELSE abs(winner.known_on - loser.known_on) <= if(loser.ex_date IS NULL AND winner.amount = loser.amount, 70, 45)
        END
    UNION ALL
    -- A renamed ticker links to nothing, but its history repeats another source's to the day and the cent.
    SELECT winner.payment_id, loser.payment_id, NULL
    FROM valid AS winner
    JOIN valid AS loser USING (declaration_date, ex_date, pay_date, amount)
    WHERE loser.is_unlinked AND NOT winner.is_unlinked AND winner.source <> loser.source
),
filled_dates AS (
    SELECT winner_id AS payment_id, min(declaration_date) AS filled_date FROM rivals GROUP BY ALL
),
repeats AS (
    SELECT payment_id
    FROM valid
    SEMI JOIN (SELECT security_id, due_on FROM valid GROUP BY ALL HAVING count(*) > 1) USING (security_id, due_on)
    QUALIFY row_number() OVER (
        PARTITION BY security_id, due_on, amount, kind, code, file_rank ORDER BY declaration_date, pay_date, row
    ) > 1
),
descriptions AS MATERIALIZED (
    SELECT *, row_number() OVER (ORDER BY source_rank, start_date DESC, security_id) AS preference FROM securities
),
described AS (
    SELECT payment_id, descriptions.* EXCLUDE (security_id, source)
    FROM (
        SELECT payment_id, min(preference) AS preference
        FROM linked
        JOIN descriptions ON descriptions.security_id = linked.security_id AND known_on BETWEEN start_date AND end_date
        GROUP BY ALL
    )
    JOIN descriptions USING (preference)
)
SELECT
    payment_id, source, file, row, security_id, ex_date, pay_date, amount, kind, frequency, name,
    coalesce(declaration_date, filled_date) AS declaration_date,
    coalesce(described.ticker, linked.ticker) AS ticker,
    coalesce(firm_id, security_id) AS firm_id,
    coalesce(industry, 'other') AS industry,
    CASE
        WHEN fault IS NOT NULL THEN fault
        WHEN payment_id IN (SELECT loser_id FROM rivals) THEN 'superseded'
        WHEN payment_id IN (SELECT payment_id FROM repeats) THEN 'repeat'
        WHEN described.start_date IS NULL AND EXISTS (FROM securities) THEN 'not_a_listed_security'
        ELSE described.reason
    END AS reason
FROM linked
LEFT JOIN described USING (payment_id)
LEFT JOIN filled_dates USING (payment_id)
