-- How often each branch binds and what its limit is worth. One row a study, year, market and branch.
CREATE VIEW analytics.branch_congestion AS
WITH by_branch AS (
    SELECT
        study,
        year(interval_start) AS year,
        market,
        branch_id,
        count(*) AS intervals,
        count(*) FILTER (abs(shadow_price) > price_usd_per_mwh) AS congested_intervals,
        avg(abs(flow_mw)) AS mean_absolute_flow_mw,
        avg(abs(shadow_price)) AS mean_shadow_price,
        max(abs(shadow_price)) AS highest_shadow_price,
        sum(shadow_price * flow_mw) AS value_usd_per_h
    FROM results.branches
    CROSS JOIN checks.tolerances
    GROUP BY ALL
)

SELECT
    by_branch.* EXCLUDE (value_usd_per_h),
    value_usd_per_h * interval_minutes / 60 AS congestion_value_usd,
    source_row,
    from_bus_id,
    to_bus_id,
    max_flow_mw
FROM by_branch
JOIN inputs.branches USING (study, branch_id)
JOIN meta.studies USING (study);
