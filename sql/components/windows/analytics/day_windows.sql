-- The window that cleared each day. A run counts its windows from the first day that it clears, so the window is
-- unknown for days that follow a later run's. One row a study with windows and stored day.
CREATE VIEW analytics.day_windows AS
WITH days AS (
    SELECT
        blocks.study,
        day,
        row_number() OVER in_order AS day_number,
        run_id IS DISTINCT FROM lag(run_id) OVER in_order AS opens_run,
        -- A run that is still loading has no record yet.
        coalesce(started_at, 'infinity') > lag(coalesce(started_at, 'infinity'), 1, '-infinity') OVER in_order
            AS is_later_run
    FROM meta.blocks
    LEFT JOIN meta.runs USING (run_id)
    WINDOW in_order AS (PARTITION BY blocks.study ORDER BY day)
),

counted AS (
    SELECT
        study,
        day,
        day_number,
        last_value(if(opens_run, day_number, NULL) IGNORE NULLS) OVER in_order AS first_of_run,
        last_value(if(opens_run, is_later_run, NULL) IGNORE NULLS) OVER in_order AS is_known
    FROM days
    WINDOW in_order AS (PARTITION BY study ORDER BY day)
)

SELECT
    study,
    day,
    CASE WHEN is_known THEN min(day) OVER same_window END AS window_start
FROM counted
JOIN inputs.windows USING (study)
WINDOW same_window AS (PARTITION BY study, first_of_run, (day_number - first_of_run) // window_days);
