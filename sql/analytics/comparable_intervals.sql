-- The intervals that are feasible in every market, over which averages are taken. One row a study and such interval.
CREATE VIEW analytics.comparable_intervals AS
SELECT
    study,
    interval_start,
    min(coalesce(intervals.local_start, interval_start)) AS local_start,
    min(intervals.duration_h) AS duration_h
FROM results.intervals
GROUP BY study, interval_start
HAVING bool_and(status = 'optimal');
