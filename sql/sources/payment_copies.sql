-- Pairs of rows that report the same dividend, and which of the two gives way. This is the one place that decides it.
--
-- layer: staging
-- key: payment_id, winner_id
-- payment_id BIGINT The row that gives way
-- winner_id BIGINT The row that it gives way to
-- reason VARCHAR repeat, within a file; superseded, by another file or a cancellation
-- declaration_date DATE The declaration date that the winner may take if it has none
WITH usable AS NOT MATERIALIZED (
    FROM believed_payments WHERE fault IS NULL
),
reported AS MATERIALIZED (
    SELECT
        payment_id, security_id, source, file, ex_date, pay_date, known_on, due_on, frequency,
        (due_on - DATE '1800-01-01') // 42 AS block
    FROM believed_payments
    WHERE known_on NOT NULL AND amount NOT NULL
),
-- Few rows have another close by, and only those are compared.
neighbours AS MATERIALIZED (
    SELECT unnest(ids) AS winner_id, unnest(list_reverse(ids)) AS loser_id
    FROM (
        SELECT [one.payment_id, other.payment_id] AS ids
        FROM (SELECT * REPLACE (block + unnest([0, 1]) AS block) FROM reported) AS one
        JOIN reported AS other USING (security_id, block)
        WHERE (one.due_on, one.payment_id) < (other.due_on, other.payment_id)
            AND other.due_on - one.due_on <= if(one.frequency >= 12, 14, 41)
        UNION ALL
        SELECT [one.payment_id, other.payment_id]
        FROM reported AS one
        JOIN reported AS other USING (security_id, pay_date)
        WHERE one.payment_id < other.payment_id
        UNION ALL
        SELECT [one.payment_id, other.payment_id]
        FROM (FROM reported WHERE ex_date IS NULL) AS one
        JOIN reported AS other ON other.security_id = one.security_id AND abs(other.known_on - one.known_on) <= 7
        WHERE one.file <> other.file
    )
),
-- What is due on a day in its best file: all rows, and with equal ones counted once.
due_days AS (
    SELECT
        security_id, due_on, file_rank,
        sum(amount::DECIMAL(38, 12))::DOUBLE AS total,
        sum(DISTINCT amount::DECIMAL(38, 12))::DOUBLE AS distinct_total,
        max(amount) AS largest
    FROM usable
    WHERE kind <> 'special' AND security_id IN (SELECT security_id FROM reported SEMI JOIN neighbours ON payment_id = winner_id)
    GROUP BY security_id, due_on, file_rank
    QUALIFY file_rank = min(file_rank) OVER (PARTITION BY security_id, due_on)
),
runs AS (
    SELECT
        due_days.*,
        due_on - lag(due_on) OVER history AS gap,
        count(*) FILTER (total = distinct_total) OVER history AS run,
        -- A split explains a fall to a half as well as two halves do.
        coalesce(splits.date >= lag(due_on) OVER history, false) AS follows_split,
        -- A first payment has no year before it, so hindsight about it changes no day's growth.
        coalesce(lag(total) OVER history, lead(distinct_total) OVER history) AS whole,
        total / whole BETWEEN 0.97 AND if(total = distinct_total, 1.3, 1.5) AND largest < 0.97 * whole
            AND NOT (total > distinct_total AND abs(distinct_total / whole - 1) < 0.002) AS adds_up
    FROM due_days
    ASOF LEFT JOIN (FROM reported_splits WHERE ratio > 1.4) AS splits
        ON splits.security_id = due_days.security_id AND due_on + 30 >= splits.date
    WINDOW history AS (PARTITION BY due_days.security_id ORDER BY due_on)
),
-- Equal rows are parts if they add up to the payment before them, and so are those that follow without a break.
habits AS MATERIALIZED (
    SELECT
        security_id, due_on, file_rank,
        coalesce(if(
            total = distinct_total,
            adds_up,
            first(if(total > distinct_total, coalesce(adds_up AND NOT follows_split, false), NULL) IGNORE NULLS)
                OVER (PARTITION BY security_id, run ORDER BY due_on)
        ), false) AS is_in_parts,
        if(is_in_parts, total, distinct_total) AS last_amount,
        list_sort([gap, lag(gap) OVER history, lag(gap, 2) OVER history], 'DESC')[2] AS usual_gap
    FROM runs
    WINDOW history AS (PARTITION BY security_id ORDER BY due_on)
),
dated AS MATERIALIZED (
    SELECT
        *,
        -- Nearer than this to another payment, a row cannot be for a period of its own.
        0.45 * least(coalesce(365 / nullif(frequency, 0), if(usual_gap > 25 AND n_declared < 3, usual_gap, 30)), 91) AS reach,
        -- In a file, what was known first holds. Of two amounts, a raise is the news and the old one is stale.
        (
            file_rank, NOT is_vouched, link = 'renamed', coalesce(declaration_date > due_on, true), known_on,
            coalesce(amount / last_amount NOT BETWEEN 1.03 AND 1.35, true),
            coalesce(abs(ln(nullif(abs(amount), 0) / last_amount)), 0), due_on, coalesce(pay_date, due_on), amount, row
        ) AS standing
    FROM (
        SELECT
            payments.*, habits.last_amount, habits.usual_gap,
            (payments.security_id, payments.due_on, payments.file_rank)
                IN (SELECT (security_id, due_on, file_rank) FROM habits WHERE is_in_parts) AS is_part,
            -- Three dividends declared at once and this close together are monthly, whatever the firm's habit was.
            count(DISTINCT payments.due_on) OVER (PARTITION BY payments.security_id, file, known_on) AS n_declared
        FROM (FROM believed_payments WHERE payment_id IN (SELECT winner_id FROM neighbours)) AS payments
        ASOF LEFT JOIN habits ON habits.security_id = payments.security_id AND payments.due_on - 14 > habits.due_on
    )
),
compared AS (
    SELECT
        winner, loser,
        winner.file = loser.file AS in_one_file,
        abs(winner.amount - loser.amount) <= 0.03 * loser.amount AS same_amount,
        winner.kind = 'regular' AND loser.kind = 'regular' AS both_regular,
        CASE
            WHEN winner.ex_date NOT NULL AND loser.ex_date NOT NULL
                THEN abs(winner.ex_date - loser.ex_date) <= least(7, loser.reach)
            WHEN in_one_file THEN abs(winner.due_on - loser.due_on) <= 7 OR winner.pay_date = loser.pay_date
            ELSE abs(winner.known_on - loser.known_on) <= 7 OR winner.pay_date = loser.pay_date
        END AS same_day,
        coalesce(abs(winner.declaration_date - loser.declaration_date) <= 14, true)
            AND (abs(winner.due_on - loser.due_on) <= least(winner.reach, loser.reach) OR winner.pay_date = loser.pay_date)
            AS same_period
    FROM neighbours
    JOIN dated AS winner ON winner.payment_id = winner_id
    JOIN dated AS loser ON loser.payment_id = loser_id
    WHERE loser.fault IS NULL AND NOT (winner.source = 'edgar' AND loser.source = 'edgar')
),
-- Filings repeat a dividend for weeks, often without its dates. The first holds, if no better source has it.
reports AS NOT MATERIALIZED (
    SELECT *, source <> 'edgar' OR coalesce(ex_date, pay_date) NOT NULL AS is_sure FROM usable
),
filed_copies AS MATERIALIZED (
    SELECT loser.payment_id, winner.payment_id AS winner_id, winner.is_sure AS winner_is_sure
    FROM (FROM reports WHERE source = 'edgar') AS loser
    JOIN reports AS winner ON winner.security_id = loser.security_id AND abs(winner.known_on - loser.known_on) <= 200
    WHERE CASE
            WHEN winner.source <> 'edgar' THEN winner.file_rank < loser.file_rank
                AND ((winner.kind = 'special') = (loser.kind = 'special') OR winner.amount = loser.amount)
            WHEN (winner.kind = 'special') <> (loser.kind = 'special') THEN false
            -- One without dates may be a recap, and gives way to one with dates unless it just broke the same news.
            WHEN winner.is_sure <> loser.is_sure
                AND NOT (winner.amount = loser.amount AND abs(winner.known_on - loser.known_on) <= 14) THEN winner.is_sure
            ELSE (winner.known_on, winner.file, winner.row) < (loser.known_on, loser.file, loser.row)
        END
        AND CASE
            WHEN winner.ex_date NOT NULL AND loser.ex_date NOT NULL THEN abs(winner.ex_date - loser.ex_date) <= 14
            WHEN winner.pay_date NOT NULL AND loser.pay_date NOT NULL THEN abs(winner.pay_date - loser.pay_date) <= 14
            WHEN 12 IN (winner.frequency, loser.frequency) THEN abs(winner.known_on - loser.known_on) <= 20
            ELSE loser.known_on - winner.known_on
                BETWEEN -45 AND if(loser.ex_date IS NULL AND winner.amount = loser.amount, 70, 45)
        END
),
-- A renamed ticker links to nothing, but its history repeats another source's to the day and the cent.
echoes AS (
    SELECT loser.payment_id, winner.payment_id AS winner_id, loser.security_id, winner.security_id AS other_id, ex_date
    FROM usable AS winner
    JOIN usable AS loser USING (declaration_date, ex_date, pay_date, amount)
    WHERE loser.link = 'unlinked' AND winner.link <> 'unlinked' AND winner.source <> loser.source
),
-- Two firms may agree by chance, but not on most of their dividends while both are reported.
echoed AS (
    SELECT security_id, other_id
    FROM (SELECT security_id, other_id, count(DISTINCT ex_date) AS n_echoes FROM echoes GROUP BY ALL)
    JOIN (SELECT security_id AS other_id, min(ex_date) AS first_on, max(ex_date) AS last_on FROM usable GROUP BY ALL)
        USING (other_id)
    JOIN usable USING (security_id)
    WHERE ex_date BETWEEN first_on AND last_on
    GROUP BY security_id, other_id, n_echoes
    HAVING 2 * n_echoes > count(DISTINCT ex_date)
),
pairs AS (
    SELECT
        loser.payment_id, winner.payment_id AS winner_id, loser.declaration_date,
        if(in_one_file AND winner.fault IS NULL, 'repeat', 'superseded') AS reason
    FROM compared
    WHERE CASE
        -- A later file cancels a dividend with a zero, or relabels it. In one file, a bare zero is only litter.
        WHEN winner.fault NOT NULL THEN winner.source = loser.source AND (same_day OR same_period) AND NOT loser.is_vouched AND (
            winner.amount = -loser.amount AND winner.file_rank <= loser.file_rank
            OR (winner.file_rank < loser.file_rank OR in_one_file AND winner.code = 'cancelled') AND CASE winner.fault
                WHEN 'no_positive_amount' THEN (winner.kind = 'special') = (loser.kind = 'special')
                WHEN 'not_a_cash_dividend' THEN winner.amount = loser.amount AND winner.due_on = loser.due_on
            END
        )
        WHEN winner.standing > loser.standing THEN false
        -- The ticker's earlier holder may have been another firm.
        WHEN loser.link = 'renamed' AND winner.link <> 'renamed' THEN true
        WHEN in_one_file AND winner.is_part AND winner.due_on = loser.due_on THEN false
        WHEN in_one_file THEN winner.kind = loser.kind AND winner.code IS NOT DISTINCT FROM loser.code AND (
            same_amount AND (same_day OR same_period)
            -- Unless they are two parts of the usual dividend. Amounts further apart are a dividend and an extra.
            OR both_regular AND same_day AND abs(ln(winner.amount / loser.amount)) < 0.3
                AND coalesce(winner.frequency = loser.frequency, true)
                AND coalesce((winner.amount + loser.amount) / loser.last_amount > 1.3, true)
        )
        -- A special in one file does not replace the regular dividend in another.
        ELSE same_day AND (winner.kind = loser.kind OR 'unflagged' IN (winner.kind, loser.kind))
            OR (same_day OR same_period) AND same_amount
            OR same_period AND both_regular
    END
    UNION ALL
    -- A recap of one dividend cannot be the first report of the next.
    SELECT payment_id, winner_id, NULL, 'superseded'
    FROM filed_copies
    WHERE winner_is_sure OR winner_id NOT IN (SELECT payment_id FROM filed_copies WHERE winner_is_sure)
    UNION ALL
    SELECT payment_id, winner_id, NULL, 'superseded' FROM echoes SEMI JOIN echoed USING (security_id, other_id)
)
SELECT payment_id, winner_id, max(reason) AS reason, min(declaration_date) AS declaration_date FROM pairs GROUP BY ALL
