-- The closes that can be trusted, on the basis of the dividends, from each security's first regular dividend on.
-- No row depends on anything dated after it, except where a vendor's adjustment is undone or its missing split is inferred.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id, date, base_price
-- spun_off DOUBLE Product of the factors by which spin-offs and other breaks that are no loss have lowered the price so far
WITH payers AS (
    SELECT security_id, min(known_on) AS paying_from FROM payment_bases WHERE kind <> 'special' AND NOT in_wrong_unit GROUP BY ALL
),
breaks AS (
    SELECT
        security_id, date AS since,
        lead(date, 1, DATE '9999-12-31') OVER history AS until,
        list_product(list(factor) OVER history) AS spun_off
    FROM (SELECT security_id, date, product(factor ORDER BY factor) AS factor FROM price_findings WHERE factor IS NOT NULL GROUP BY ALL)
    WINDOW history AS (PARTITION BY security_id ORDER BY date)
)
SELECT closes.security_id, date, base_price, coalesce(spun_off, 1) AS spun_off
FROM traded_prices AS closes
JOIN payers ON payers.security_id = closes.security_id AND date >= paying_from
ANTI JOIN (FROM price_findings JOIN price_bases USING (file) WHERE factor IS NULL) USING (file_rank, row)
LEFT JOIN breaks ON breaks.security_id = closes.security_id AND date >= since AND date < until
