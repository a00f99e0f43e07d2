-- Every report of a suspension, every missed dividend and every review, with what became of it.
--
-- layer: staging
-- key: origin, reference
-- carries: firm_id, ticker, date, end_date, evidence, link
-- origin VARCHAR filing, list, gap (a missed dividend) or review
-- reference VARCHAR The file and row, or for a gap the security and its last ex-date
-- status VARCHAR confirmed or inferred
-- reason VARCHAR Why the row is no suspension of its own: rejected, replaced_by_review, rejection, after_as_of or unidentified
-- problem VARCHAR For your own rows, what may be a slip: unknown_firm or no_such_case
WITH found AS (
    SELECT
        origin, file || ':' || row AS reference, firm_id, ticker, date, end_date, evidence, link,
        'confirmed' AS status,
        if(origin = 'list' AND NOT is_known, 'unknown_firm', NULL) AS problem
    FROM reported_suspensions
    WHERE action = 'suspension'
    UNION ALL BY NAME
    SELECT
        'gap' AS origin, security_id || ':' || last_ex_date AS reference, firm_id, date,
        'inferred' AS status,
        format('No dividend since the one that went ex on {}; the next was due about {}.', last_ex_date, expected_on)
            AS evidence
    FROM missed_dividends
),
-- Of two decisions on one case, the later row holds.
decisions AS (
    SELECT *, file || ':' || row AS reference
    FROM reported_suspensions
    WHERE origin = 'review'
    QUALIFY row_number() OVER (PARTITION BY firm_id, date ORDER BY file DESC, row DESC) = 1
),
-- An inferred date shifts with the settings and the data, and the decision has to follow it.
decided AS (
    SELECT found.*, decisions.reference AS decision, action, abs(found.date - decisions.date) AS distance
    FROM found
    JOIN decisions USING (firm_id)
    WHERE distance <= if(status = 'inferred', 45, 3) OR found.date BETWEEN decisions.date AND new_date
),
verdicts AS (
    SELECT origin, reference, arg_min(action, (distance, decision)) AS action FROM decided GROUP BY ALL
),
subjects AS (
    FROM decided QUALIFY row_number() OVER (PARTITION BY decision ORDER BY distance, origin, reference) = 1
)
SELECT
    found.*,
    CASE
        WHEN firm_id IS NULL OR date IS NULL THEN 'unidentified'
        WHEN action = 'reject' THEN 'rejected'
        WHEN action IS NOT NULL THEN 'replaced_by_review'
    END AS reason
FROM found
LEFT JOIN verdicts USING (origin, reference)
UNION ALL BY NAME
SELECT
    decisions.origin, decisions.reference, decisions.firm_id, decisions.ticker, subjects.end_date, subjects.link,
    coalesce(new_date, decisions.date) AS date,
    'confirmed' AS status,
    nullif(concat_ws(' ', decisions.evidence, subjects.evidence), '') AS evidence,
    CASE
        WHEN decisions.action = 'reject' THEN 'rejection'
        WHEN coalesce(new_date, decisions.date) > as_of THEN 'after_as_of'
    END AS reason,
    CASE
        WHEN decisions.date > as_of THEN NULL
        WHEN subjects.decision IS NULL THEN if(is_known, 'no_such_case', 'unknown_firm')
    END AS problem
FROM decisions
LEFT JOIN subjects ON subjects.decision = decisions.reference
CROSS JOIN sample_rules
