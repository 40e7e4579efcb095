-- Each day beside the feasible day before it. One row a study, market and feasible day.
-- A batch that is not stored yet may begin anywhere, so it has neither a first day nor windows.
CREATE VIEW analytics.linked_days AS
WITH days AS (
    SELECT
        study, market, day,
        min(interval_start) AS first_start,
        max(interval_start) AS last_start,
        last_start + to_seconds(round(arg_max(clock.length_h, interval_start) * 3600)) AS ends_at,
        count(*) AS intervals,
        bool_or(status = 'optimal') AS is_feasible,
        study IN (SELECT study FROM meta.blocks WHERE sha256 <> '') AS is_whole
    FROM analytics.clock
    JOIN results.intervals USING (study, market, interval_start)
    GROUP BY study, market, day
),

numbered AS (
    SELECT
        *,
        row_number() OVER in_order AS day_number,
        coalesce(lag(is_feasible) OVER in_order, false) AS follows_feasible,
        coalesce(lag(ends_at) OVER in_order = first_start, false) AS is_adjacent,
        lag(if(is_feasible, last_start, NULL) IGNORE NULLS) OVER in_order AS previous_start
    FROM days
    WINDOW in_order AS (PARTITION BY study, market ORDER BY day)
)

SELECT
    study,
    market,
    day,
    first_start,
    last_start,
    previous_start,
    follows_feasible,
    is_adjacent,
    is_whole AND day_number = 1 AS opens_study,
    is_whole AND previous_start IS NULL AS is_first_feasible,
    is_whole AND follows_feasible AND coalesce(day > window_start, false) AS continues_window,
    is_whole AND study IN (SELECT study FROM inputs.windows WHERE window_days IS NULL) AS is_only_window,
    sum(intervals) OVER (PARTITION BY study, market) = source_intervals AS covers_source
FROM numbered
JOIN meta.studies USING (study)
LEFT JOIN analytics.day_windows USING (study, day)
QUALIFY is_feasible;
