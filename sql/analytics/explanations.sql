-- What each explanation covers, and whether its study has changed since. One row an explained study.
CREATE VIEW analytics.explanations AS
WITH verdicts AS (
    SELECT study, sum(rows_checked) AS rows_checked, sum(violations) AS violations
    FROM meta.explanation_checks
    GROUP BY study
)

SELECT
    study,
    explained.study_sha256 IS NOT DISTINCT FROM latest.study_sha256 AS is_current,
    finished_at,
    solver,
    sampled_days,
    mean_carbon_cost,
    rows_checked::BIGINT AS rows_checked,
    violations::BIGINT AS violations,
    audited_solves,
    searches_cut_short
FROM meta.explanations AS explained
LEFT JOIN analytics.study_hashes AS latest USING (study)
LEFT JOIN verdicts USING (study);
