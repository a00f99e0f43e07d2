-- How many firms each scope's index rests on at the start of each month, and whether that is enough for a headline:
-- eight, with none paying over three quarters of the dollars. With fewer, one suspension can give any figure at all.
-- Months after the last announcement assume no more news.
--
-- layer: staging
-- key: scope, month
-- optional: matched_dividends
-- carries: scope
-- month DATE The month's first day
-- n_payers INTEGER Firms that belong on that day, and announced a matched dividend in the 15 months before
-- largest_share DOUBLE The largest one's share of those dollars
-- is_enough BOOLEAN Whether the scope has a headline in this month
WITH paid AS (
    SELECT security_id, firm_id, date_trunc('month', date)::DATE AS month, sum(dividends::HUGEINT) AS dollars
    FROM matched_dividends
    SEMI JOIN scope_members USING (security_id)
    WHERE timing = 'announced'
    GROUP BY ALL
),
-- Fifteen months hold a yearly payer's last dividend, and a suspender for as long as it lowers the headline.
recent AS (
    SELECT security_id, firm_id, (paid.month + to_months(step::INTEGER))::DATE AS later, sum(dollars) AS dollars
    FROM paid, range(1, 16) AS steps (step)
    GROUP BY ALL
),
firms AS (
    SELECT scope, later AS month, firm_id, sum(dollars) AS dollars
    FROM recent
    JOIN scope_members AS members ON members.security_id = recent.security_id AND later BETWEEN start_date AND end_date
    GROUP BY ALL
)
SELECT
    scope, month, count(*) AS n_payers,
    max(dollars) / greatest(sum(dollars), 1) AS largest_share,
    n_payers >= 8 AND largest_share <= 0.75 AS is_enough
FROM firms
GROUP BY ALL
