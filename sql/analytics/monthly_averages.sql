-- As `yearly_averages`. One row a study, year, month and market.
CREATE VIEW analytics.monthly_averages AS
SELECT * EXCLUDE (hour_of_day)
FROM analytics.period_averages
WHERE month IS NOT NULL;
