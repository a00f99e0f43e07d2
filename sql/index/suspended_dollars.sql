-- For each calendar day, the yearly dollars of the firms that have stopped paying within a year, and of those that
-- pay again after stopping. A day has no row if there are none. Rows after the last announcement assume no more news.
--
-- layer: staging
-- key: date, scope
-- date DATE Calendar day
-- scope VARCHAR market, or one of consumer, manufacturing, hitech, health and other
-- stopped DOUBLE Yearly dollars, at their last rate, of firms that are suspended and were paying a year earlier
-- resumed DOUBLE Yearly dollars, at their latest rate, of firms that pay and were suspended a year earlier
-- newly_stopped DOUBLE Yearly dollars of the firms whose suspension counts from this day
-- n_confirmed INTEGER How many of those suspensions are confirmed
-- confirmed DOUBLE Their yearly dollars
SELECT
    date, scope,
    sum((yearly * greatest(newly_suspended, 0))::DECIMAL(38, 9))::DOUBLE AS stopped,
    sum((yearly * greatest(-newly_suspended, 0))::DECIMAL(38, 9))::DOUBLE AS resumed,
    sum(if(is_new, yearly, 0)::DECIMAL(38, 9))::DOUBLE AS newly_stopped,
    count(DISTINCT firm_id) FILTER (is_confirmed) AS n_confirmed,
    sum(if(is_confirmed, yearly, 0)::DECIMAL(38, 9))::DOUBLE AS confirmed
FROM (SELECT *, unnest(['market', industry]) AS scope FROM suspended_firms)
GROUP BY ALL
