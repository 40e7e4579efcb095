-- The expectations that failed in each run. One row a run, file and expectation.
CREATE VIEW analytics.finding_history AS
SELECT
    runs.study,
    run_id,
    runs.started_at,
    file,
    expectation,
    severity,
    sum(offending_rows)::BIGINT AS offending_rows,
    first(message) AS message
FROM meta.quality_results
JOIN meta.runs USING (run_id)
WHERE NOT passed
GROUP BY ALL;
