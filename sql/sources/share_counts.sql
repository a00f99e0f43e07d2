-- Share counts on one basis, that of the security before any split, and the day from which each is used.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id, date, shares, file, row, is_snapshot, n_classes
-- base_shares DOUBLE The count with every split undone, over n_classes
-- change DOUBLE Ratio of the count to the median of the three before, splits aside
-- used_from DATE First day on which the count is used; null if it was contradicted before then
WITH counts AS (
    SELECT security_id, date, shares, is_snapshot, file, row, is_vouched, coalesce(unit, 1) AS unit
    FROM reported_shares
    LEFT JOIN count_units AS units USING (file, row, security_id, date)
    WHERE reason IS NULL AND (units.row IS NULL OR unit IS NOT NULL)
),
bases AS (
    SELECT
        security_id, counts_from,
        lead(counts_from, 1, DATE '9999-12-31') OVER history AS counts_until,
        product(ratio) OVER history AS factor
    FROM splits
    WINDOW history AS (PARTITION BY security_id ORDER BY counts_from, date)
),
based AS (
    SELECT
        counts.security_id, date, shares, file, row, is_vouched, is_snapshot,
        shares * unit / coalesce(factor, 1) AS undivided
    FROM counts
    LEFT JOIN bases ON bases.security_id = counts.security_id AND date >= counts_from AND date < counts_until
),
lagged AS (
    SELECT
        *,
        lag(undivided, 1) OVER history AS a,
        lag(undivided, 2) OVER history AS b,
        lag(undivided, 3) OVER history AS c
    FROM based
    WINDOW history AS (PARTITION BY security_id ORDER BY date)
),
-- Firms do not retire a quarter of their stock or triple it overnight; vendors' glitches do.
-- Such a count waits until later ones bear it out, or for 100 days; one that is thirtyfold off, for them alone.
delayed AS (
    SELECT
        * EXCLUDE (a, b, c),
        undivided / if(c IS NULL, a, greatest(least(a, b), least(greatest(a, b), c))) AS change,
        CASE
            WHEN is_vouched THEN date
            WHEN change NOT BETWEEN 1 / 30 AND 30 THEN DATE '9999-12-31'
            WHEN doubt_share_jumps AND change NOT BETWEEN 0.75 AND 3 THEN date + 100
            ELSE date
        END AS earliest
    FROM lagged, (SELECT doubt_share_jumps FROM sample_rules)
),
contradicted AS (
    SELECT DISTINCT doubted.security_id, doubted.date, true AS is_contradicted
    FROM (FROM delayed WHERE earliest > date) AS doubted
    JOIN delayed AS later
        ON later.security_id = doubted.security_id AND later.date > doubted.date AND later.earliest <= doubted.earliest
)
SELECT
    delayed.security_id, delayed.date, shares, file, row, is_snapshot, change,
    if(is_snapshot, 1, coalesce(sharing.n_classes, 1)) AS n_classes,
    undivided / if(is_snapshot, 1, coalesce(sharing.n_classes, 1)) AS base_shares,
    if(is_contradicted, NULL, nullif(earliest, DATE '9999-12-31')) AS used_from
FROM delayed
LEFT JOIN contradicted USING (security_id, date)
ASOF LEFT JOIN class_sharing AS sharing ON sharing.security_id = delayed.security_id AND delayed.date >= sharing.date
