-- As `yearly_averages`. One row a study, year, hour of the day and market.
CREATE VIEW analytics.hour_of_day_averages AS
SELECT * EXCLUDE (month)
FROM analytics.period_averages
WHERE hour_of_day IS NOT NULL;
