-- The intervals that averages leave out, because some market cannot clear them.
-- One row a study and such interval.
CREATE VIEW analytics.infeasible_intervals AS
SELECT study, interval_start, min(cause) AS cause
FROM results.intervals
WHERE status = 'infeasible'
GROUP BY ALL;
