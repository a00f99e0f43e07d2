-- What the files now say that each security pays, in dollars, for the gate to judge. Extra dividends are left out.
--
-- layer: staging
-- key: security_id, due_on
-- carries: security_id, due_on, ticker, firm_id, source, file, declaration_date, known_on, amount, base_amount, is_vouched
-- is_set_aside BOOLEAN True when the amount is so unlike the firm's earlier ones that the index does not count it
-- dollars DOUBLE The amount times the shares; zero without a share count. If no firm has one, each dividend weighs 1
-- is_in_dollars BOOLEAN False if no firm has a share count
-- market_dollars DOUBLE What all firms pay in a year at that time
WITH summed AS (
    SELECT
        bases.security_id, due_on, in_wrong_unit OR rule IS NOT NULL AS is_set_aside,
        min(ticker) AS ticker, min(firm_id) AS firm_id, min(source) AS source, min(file) AS file,
        min(declaration_date) AS declaration_date, min(known_on) AS known_on, bool_or(bases.is_vouched) AS is_vouched,
        sum(bases.amount::DECIMAL(38, 12))::DOUBLE AS amount, sum(base_amount::DECIMAL(38, 12))::DOUBLE AS base_amount
    FROM payment_bases AS bases
    JOIN screened_payments USING (payment_id)
    LEFT JOIN inferred_specials USING (payment_id)
    WHERE in_sample AND bases.kind <> 'special' AND coalesce(rule IN ('outsized', 'outsized_first'), true)
    GROUP BY bases.security_id, due_on, is_set_aside
    QUALIFY NOT is_set_aside OR count(*) OVER (PARTITION BY bases.security_id, due_on) = 1
),
payments AS MATERIALIZED (
    SELECT
        summed.*, EXISTS (FROM usable_shares) AS is_in_dollars,
        if(EXISTS (FROM usable_shares), coalesce(base_amount * base_shares, 0), 1) AS dollars
    FROM summed
    ASOF LEFT JOIN usable_shares ON usable_shares.security_id = summed.security_id AND known_on >= used_from
),
-- The larger of the year before and the year after is a whole year at either end of the data.
market AS (
    SELECT
        due_on,
        greatest(
            sum(paid) OVER (ORDER BY due_on RANGE INTERVAL 364 DAYS PRECEDING),
            sum(paid) OVER (ORDER BY due_on RANGE BETWEEN CURRENT ROW AND INTERVAL 364 DAYS FOLLOWING),
            1
        )::DOUBLE AS market_dollars
    FROM (SELECT due_on, sum(round(if(is_set_aside, 0, least(dollars, 1e15)))::HUGEINT) AS paid FROM payments GROUP BY ALL)
)
FROM payments JOIN market USING (due_on)
