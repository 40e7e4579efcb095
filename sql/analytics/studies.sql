-- Coverage, state and last run. One row a study.
CREATE VIEW analytics.studies AS
WITH coverage AS (
    SELECT study, min(day) AS first_day, max(day) AS last_day, sum(intervals) AS intervals
    FROM meta.blocks
    GROUP BY study
),

verdicts AS (
    SELECT study, sum(violations) AS violations
    FROM meta.check_results
    GROUP BY study
),

last_runs AS (
    SELECT study, max(started_at) AS started_at, arg_max(status, started_at) AS status
    FROM meta.runs
    GROUP BY study
)

SELECT
    study,
    CASE WHEN coverage.intervals >= source_intervals THEN 'complete' ELSE 'incomplete' END AS state,
    coalesce(coverage.intervals, 0)::BIGINT AS cleared_intervals,
    source_intervals,
    interval_minutes,
    first_day,
    last_day,
    coalesce(verdicts.violations, 0)::BIGINT AS violations,
    last_runs.started_at AS last_run_at,
    last_runs.status AS last_run_status
FROM meta.studies
LEFT JOIN coverage USING (study)
LEFT JOIN verdicts USING (study)
LEFT JOIN last_runs USING (study);
