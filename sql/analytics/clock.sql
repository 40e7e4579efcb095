-- When each interval is, and how long. One row a study, market and interval.
CREATE VIEW analytics.clock AS
SELECT
    study,
    market,
    interval_start,
    coalesce(intervals.local_start, interval_start) AS local_start,
    coalesce(intervals.local_start, interval_start)::DATE AS day,
    duration_h,
    coalesce(intervals.length_h, duration_h) AS length_h,
    date_trunc('hour', coalesce(intervals.local_start, interval_start)) AS local_hour_start,
    -- The hour that repeats in autumn has one local start, and two of these.
    local_hour_start - (coalesce(intervals.local_start, interval_start) - interval_start) AS hour_start
FROM results.intervals;
