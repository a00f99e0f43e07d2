-- The monthly rows of `series`, apart, so that a new daily figure does not refit the monthly models.
--
-- layer: staging
-- key: name, date
-- carries: name, date, value
SELECT name, date, value FROM series WHERE frequency = 'monthly'
