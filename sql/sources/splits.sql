-- Each security's splits, and the dates from which its reported share counts and amounts reflect each one.
-- Vendors' counts trail a split by months, and some vendors restate earlier counts or amounts.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id, date, ratio
-- next_date DATE The date of the security's next split; far in the future for its last
-- factor DOUBLE Product of this split's ratio and those of the security's earlier splits
-- counts_from DATE Share counts dated on or after this day are on the new basis
-- follows_old_count BOOLEAN True if the last share count before the split is over 400 days old, too old to show its basis
-- amounts_from DATE Amounts with an ex-date on or after this day are on the new basis
-- amount_basis VARCHAR as_paid; or, where the amount did not move with the split: restated by the vendor, raised by the firm, or unknown
-- inferred_from VARCHAR Null for a listed split. For one that no file lists, the fields that show it: two or all of amount, count and price
WITH real AS (
    SELECT *, ratio BETWEEN 0.82 AND 1.25 AS is_stock_dividend FROM split_evidence WHERE NOT is_spin_off
),
-- Some vendors restate for splits and not for stock dividends, so each kind has its own habit.
habits AS (
    SELECT
        is_stock_dividend,
        if(
            is_stock_dividend,
            count(*) FILTER (is_divided) > count(*) FILTER (amounts_unmoved AND NOT is_divided AND NOT amounts_rose),
            count(*) FILTER (amounts_unmoved OR is_divided) >= count(*) FILTER (amounts_fell)
        ) AS restates
    FROM real
    GROUP BY is_stock_dividend
),
-- Firms mostly keep the amount through a stock dividend, often through a 3-for-2 split, now and then through a 2-for-1,
-- and hardly ever through more.
explained AS (
    SELECT
        *,
        CASE
            WHEN is_divided THEN 'restated'
            WHEN NOT amounts_unmoved THEN 'as_paid'
            WHEN has_more_decimals OR counts_unmoved AND (amounts_rose OR NOT recurs) THEN 'restated'
            WHEN is_stock_dividend THEN CASE
                WHEN restates AND amounts_rose AND NOT is_from_crsp THEN 'restated' WHEN is_large THEN 'raised' ELSE 'as_paid'
            END
            WHEN restates THEN 'restated'
            WHEN is_from_crsp OR abs(ln(ratio)) < 0.69 THEN 'raised'
            WHEN abs(ln(ratio)) > 0.7 OR restated_from IS NOT NULL THEN 'restated'
            ELSE 'unknown'
        END AS amount_basis
    FROM real
    JOIN habits USING (is_stock_dividend)
)
SELECT
    security_id, date, ratio,
    lead(date, 1, DATE '9999-12-31') OVER history AS next_date,
    product(ratio) OVER history AS factor,
    CASE
        WHEN step_date IS NOT NULL THEN step_date
        -- The vendor restated the counts before the split.
        WHEN counts_unmoved THEN DATE '1900-01-01'
        WHEN counted_lately AND (is_large OR may_be_spin_off) THEN date + patience
        ELSE date
    END AS counts_from,
    counted_before AND NOT counted_lately AS follows_old_count,
    if(amount_basis = 'restated', coalesce(restated_from, DATE '1900-01-01'), date + 1) AS amounts_from,
    amount_basis, inferred_from
FROM explained
WINDOW history AS (PARTITION BY security_id ORDER BY date)
