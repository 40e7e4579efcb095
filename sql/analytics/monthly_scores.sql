-- One row a study, year, month, market and consumer.
CREATE VIEW analytics.monthly_scores AS
SELECT * FROM analytics.period_scores WHERE month IS NOT NULL;
