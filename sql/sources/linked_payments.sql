-- Every reported distribution, tied to its security, with the fault if the row alone shows it to be no usable dividend.
--
-- layer: staging
-- key: payment_id
-- payment_id BIGINT Number of the row within this build
-- carries: source, file, row, security_id, ticker, link
-- carries: declaration_date, ex_date, pay_date, amount, kind, frequency, code
-- known_on DATE The declaration date, or the ex-date where there is none
-- due_on DATE The ex-date, or failing that the pay or declaration date
-- file_rank INTEGER Place of the file; where two report one dividend, the lower number wins
-- is_vouched BOOLEAN Whether the corrections file keeps or amends the row
-- has_wrong_ex_date BOOLEAN Whether the reported ex-date is months from dates that agree, so that the record date stands for it
-- is_capital BOOLEAN Whether only its type, a return of capital or a capital gain, keeps it from being a usable dividend
-- fault VARCHAR Why it is no usable dividend; null when it is one
WITH files AS (
    -- Within a source, the file that sorts last holds the corrections.
    SELECT source, file, dense_rank() OVER (ORDER BY source_rank, file DESC) AS file_rank
    FROM (SELECT DISTINCT source, file FROM raw_announcements)
    JOIN source_ranks USING (source)
),
numbered AS (
    SELECT
        *,
        row_number() OVER () AS payment_id,
        coalesce(
            pay_date - declaration_date BETWEEN 1 AND 120 AND ex_date NOT BETWEEN declaration_date - 90 AND pay_date + 200, false
        ) AS has_wrong_ex_date
    FROM raw_announcements
),
dated AS (
    SELECT * REPLACE (
        CASE WHEN NOT has_wrong_ex_date THEN ex_date WHEN record_date BETWEEN declaration_date AND pay_date THEN record_date END
            AS ex_date
    )
    FROM numbered
),
linked AS (
    SELECT
        payment_id, source, file, row, raw.ticker, declaration_date, ex_date, pay_date, amount, kind, frequency, code, file_rank,
        coalesce(raw.security_id, links.security_id, raw.ticker) AS security_id,
        if(raw.security_id IS NULL, link, 'held') AS link,
        coalesce(declaration_date, ex_date) AS known_on,
        coalesce(ex_date, pay_date, declaration_date) AS due_on,
        vouched.row IS NOT NULL AS is_vouched,
        has_wrong_ex_date,
        CASE
            WHEN currency <> 'USD' THEN 'not_in_dollars'
            WHEN amount IS NULL OR amount <= 0 THEN 'no_positive_amount'
            WHEN known_on IS NULL THEN 'no_date'
            WHEN declaration_date >= (SELECT set_aside_from FROM sample_rules) THEN 'declared_in_the_future'
            WHEN declaration_date IS NULL AND ex_date >= (SELECT ex_dates_set_aside_from FROM sample_rules) THEN 'not_yet_ex'
            WHEN amount > 10000 AND NOT is_vouched THEN 'impossible_amount'
        END AS fault
    FROM dated AS raw
    JOIN files USING (source, file)
    LEFT JOIN (SELECT file, row FROM corrections WHERE record = 'announcement') AS vouched USING (file, row)
    LEFT JOIN ticker_links AS links ON links.ticker = raw.ticker AND links.date = coalesce(declaration_date, ex_date)
)
SELECT
    * REPLACE (if(kind = 'other', 'not_a_cash_dividend', fault) AS fault),
    -- In words, in Polygon's codes, and in CRSP's unless they say extra or non-recurring.
    kind = 'other' AND fault IS NULL AND NOT is_vouched AND regexp_full_match(
        lower(coalesce(code, '')),
        '(return.?(of.?cap(ital)?|prem)|capital.?return|.*cap(ital)?.{0,2}gains?)\W*|[ls]t|(roc|cg)( ([^en]|n/a)( .*)?)?'
    ) AS is_capital
FROM linked
