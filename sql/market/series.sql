-- Macro and market series by name, each figure dated at the end of its period. Figures are as last revised.
--
-- key: name, date
-- carries: name, date, value, frequency
-- source VARCHAR The publisher's layout, derived for a sum or a ratio of other series, or demo when simulated
WITH given AS (
    SELECT name, date, value, frequency, source
    FROM raw_series JOIN series_files USING (name, file, source, frequency)
    WHERE is_used
    QUALIFY row_number() OVER (PARTITION BY name, date ORDER BY file_rank) = 1
),
with_consumption AS (
    FROM given
    UNION ALL
    SELECT 'consumption', date, goods.value + services.value, frequency, 'derived'
    FROM given AS goods JOIN given AS services USING (date, frequency)
    WHERE goods.name = 'consumption_nondurables' AND services.name = 'consumption_services'
        AND NOT EXISTS (FROM given WHERE name = 'consumption')
),
with_real_consumption AS (
    FROM with_consumption
    UNION ALL
    SELECT 'real_consumption', date, 100 * spending.value / prices.value, frequency, 'derived'
    FROM with_consumption AS spending JOIN given AS prices USING (date, frequency)
    WHERE spending.name = 'consumption' AND prices.name = 'consumption_prices'
        AND NOT EXISTS (FROM given WHERE name = 'real_consumption')
)
SELECT * REPLACE (if(EXISTS (FROM demo_truth), 'demo', source) AS source) FROM with_real_consumption
