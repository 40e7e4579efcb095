-- When each interval is, and how long. One row a study, market and interval.
CREATE VIEW analytics.clock AS
SELECT
    study,
    market,
    interval_start,
    coalesce(intervals.local_start, interval_start) AS local_start,
    coalesce(intervals.local_start, interval_start)::DATE AS day,
    duration_h,
    coalesce(intervals.length_h, duration_h) AS length_h
FROM results.intervals;
