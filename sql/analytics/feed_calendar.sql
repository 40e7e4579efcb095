-- What has become of each day of a study with feeds. One row a study and day.
CREATE VIEW analytics.feed_calendar AS
WITH revised AS (
    SELECT study, feed_day, count(DISTINCT run_id) AS revisions
    FROM meta.revisions
    WHERE has_new_values
    GROUP BY ALL
),

filled AS (
    SELECT study, feed_day, count(*) AS filled_values
    FROM meta.filled_values
    GROUP BY ALL
)

SELECT
    days.study,
    days.feed_day AS day,
    CASE
        WHEN days.status NOT IN ('ready', 'gone') THEN days.status
        WHEN blocks.day IS NULL THEN 'ready'
        WHEN revised.revisions > 0 THEN 'revised'
        ELSE 'loaded'
    END AS status,
    days.cause,
    blocks.day IS NOT NULL AS has_results,
    coalesce(revised.revisions, 0) AS revisions,
    coalesce(filled.filled_values, 0) AS filled_values,
    days.files,
    blocks.run_id
FROM meta.feed_days AS days
LEFT JOIN revised USING (study, feed_day)
LEFT JOIN filled USING (study, feed_day)
LEFT JOIN meta.blocks ON blocks.study = days.study AND blocks.day = days.feed_day;
