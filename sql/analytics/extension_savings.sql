-- What each extension adds to the real saving: the saving with it, less the saving with it alone turned off in both
-- markets. `carbonclear explain` fills it. One row a study whose explanation is current, and extension that is on.
CREATE VIEW analytics.extension_savings AS
WITH savings AS (
    SELECT
        study,
        setting AS extension,
        any_value(value_t) FILTER (figure = 'added') AS added_t,
        any_value(standard_error_t) FILTER (figure = 'added') AS standard_error_t,
        any_value(value_t) FILTER (figure = 'real') AS saving_without_t,
        max(intervals_left_out) AS intervals_left_out
    FROM analytics.explanation_estimates
    WHERE experiment = 'without'
    GROUP BY ALL
)

SELECT savings.*, without_it
FROM savings
JOIN meta.explanation_extensions USING (study, extension);
