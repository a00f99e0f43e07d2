-- Each basket and each of its groups as a scope, with what to know before quoting it.
--
-- key: scope
-- optional: securities, headline, sample_rules
-- carries: scope, basket, group_name
-- n_members INTEGER Securities that belong to it on any day
-- n_in_sample INTEGER Those that the index may count. It leaves out REITs, funds, foreign firms and the like
-- is_thin BOOLEAN True if it has no headline on the latest day, for want of payers. It may have had one before
-- has_hindsight BOOLEAN True if today's members, or today's industry codes, are applied to earlier years
-- note VARCHAR The same in plain sentences; null if there is nothing to say
WITH lines AS (
    SELECT
        * REPLACE (unnest([NULL, group_name]) AS group_name),
        bool_or(coalesce(start_date, end_date) IS NOT NULL) OVER (PARTITION BY basket) AS has_dates
    FROM linked_lines
    WHERE kind IN ('stock', 'codes')
),
scopes AS (
    SELECT
        concat_ws('/', basket, group_name) AS scope, basket, group_name,
        count(DISTINCT symbol) FILTER (kind = 'stock' AND security_id IS NULL) AS n_unknown,
        bool_or(kind = 'stock' AND NOT has_dates) AS is_undated,
        bool_or(kind = 'codes') AS has_codes
    FROM lines
    GROUP BY ALL
),
described AS (
    SELECT
        security_id, bool_or(reason IS NULL) AS in_sample, bool_or(reason = 'reit') AS is_reit,
        bool_or(start_date > DATE '1900-01-01' AND sic IS NOT NULL) AS has_history
    FROM securities
    SEMI JOIN scope_members USING (security_id)
    GROUP BY ALL
),
members AS (
    SELECT
        scope, count(*) AS n_members,
        count(*) FILTER (coalesce(in_sample, NOT EXISTS (FROM securities))) AS n_in_sample,
        count(*) FILTER (is_reit AND NOT in_sample) AS n_reits,
        2 * count(*) FILTER (has_history) <= count(*) AS is_snapshot
    FROM (SELECT DISTINCT scope, security_id FROM scope_members)
    LEFT JOIN described USING (security_id)
    GROUP BY ALL
),
-- The records keep their later rows when a run stands on an earlier day.
today AS (
    SELECT coalesce(min(as_of), DATE '2099-12-31') FROM sample_rules
),
readings AS (
    SELECT scope, max(date) AS last_day FROM basket_headline WHERE date <= (FROM today) GROUP BY ALL
),
facts AS (
    SELECT
        scopes.*, last_day, is_undated OR has_codes AND coalesce(is_snapshot, false) AS has_hindsight,
        coalesce(n_members, 0) AS n_members, coalesce(n_in_sample, 0) AS n_in_sample, coalesce(n_reits, 0) AS n_reits,
        (SELECT max(date) FROM headline WHERE scope = 'market' AND date <= (FROM today)) AS market_day
    FROM scopes
    LEFT JOIN members USING (scope)
    LEFT JOIN readings USING (scope)
)
SELECT
    facts.scope, basket, group_name, n_members, n_in_sample, has_hindsight,
    market_day IS NOT NULL AND coalesce(last_day < market_day, true) AS is_thin,
    nullif(concat_ws(
        ' ',
        CASE
            WHEN market_day IS NULL THEN if(last_day IS NULL, 'It has no headline, since the market has none.', NULL)
            WHEN is_thin THEN 'Too thin for a headline' || coalesce(' since ' || last_day, '') || ': ' || CASE
                WHEN is_enough THEN 'its index has too few days so far.'
                WHEN n_payers >= 8 THEN 'one firm pays over three quarters of its dividends.'
                ELSE 'that needs 8 paying firms in the index, and it has ' || coalesce(n_payers::VARCHAR, 'none') || '.'
            END
        END,
        CASE
            WHEN is_undated THEN 'Its members were chosen with hindsight: the list has no dates of membership, so it is '
                || 'applied to earlier years too.'
            WHEN has_hindsight THEN 'Its members were chosen with hindsight: the industry codes of one day are applied to '
                || 'earlier years too.'
        END,
        if(
            n_in_sample = n_members, NULL,
            'The index and the outlook leave out ' || n_members - n_in_sample || ' of its ' || n_members
                || if(n_members = 1, ' member: ', ' members: ') || concat_ws(
                    ' and ',
                    CASE WHEN n_reits = 1 THEN '1 REIT' WHEN n_reits > 1 THEN n_reits || ' REITs' END,
                    nullif(n_members - n_in_sample - n_reits, 0) || ' outside their sample of US common stocks'
                ) || '.'
        ),
        CASE
            WHEN n_unknown = 1 THEN 'One ticker is not in your data.'
            WHEN n_unknown > 1 THEN n_unknown || ' tickers are not in your data.'
        END
    ), '') AS note
FROM facts
LEFT JOIN scope_payers ON scope_payers.scope = facts.scope AND month = date_trunc('month', market_day)
