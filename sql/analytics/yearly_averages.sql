-- Averages per hour, and their change from the standard market. One row a study, year and market.
CREATE VIEW analytics.yearly_averages AS
SELECT * EXCLUDE (month, hour_of_day)
FROM analytics.period_averages
WHERE month IS NULL AND hour_of_day IS NULL;
