-- Every check, computed afresh from the stored rows. One row a study and check.
-- It takes seconds for each year, so filter it by study.
CREATE VIEW checks.summary AS
WITH verdicts AS (
    SELECT
        study,
        check_name,
        count(*) AS rows_checked,
        count(*) FILTER ((error <= tolerance) IS NOT TRUE) AS violations,
        max(error) AS worst_error
    FROM residuals.all_checks
    GROUP BY ALL
)

SELECT
    study,
    check_name,
    coalesce(rows_checked, 0) AS rows_checked,
    coalesce(violations, 0) AS violations,
    coalesce(worst_error, 0) AS worst_error
FROM meta.studies
CROSS JOIN checks.names
LEFT JOIN verdicts USING (study, check_name);
