-- One row a study, year, market and consumer.
CREATE VIEW analytics.yearly_scores AS
SELECT * EXCLUDE (month) FROM analytics.period_scores WHERE month IS NULL;
