-- One row a study, interval and branch whose limits vary.
CREATE VIEW analytics.varying_limits AS
SELECT
    study,
    interval_start,
    branch_id,
    greatest(min(min_flow_mw), min(value_mw) FILTER (is_minimum)) AS lowest_flow_mw,
    least(min(max_flow_mw), min(value_mw) FILTER (NOT is_minimum)) AS highest_flow_mw
FROM (
    SELECT *, min_series_id AS series_id, true AS is_minimum FROM inputs.branches WHERE min_series_id IS NOT NULL
    UNION ALL
    SELECT *, max_series_id, false FROM inputs.branches WHERE max_series_id IS NOT NULL
)
JOIN inputs.series USING (study, series_id)
GROUP BY ALL;
