-- How often each branch binds and what its limit is worth. One row a study, year, market and branch.
CREATE VIEW analytics.branch_congestion AS
WITH by_branch AS (
    SELECT
        study,
        year(local_start) AS year,
        market,
        branch_id,
        count(*) AS intervals,
        count(*) FILTER (abs(shadow_price) > price_usd_per_mwh) AS congested_intervals,
        sum(abs(flow_mw) * duration_h) / sum(duration_h) AS mean_absolute_flow_mw,
        sum(abs(shadow_price) * duration_h) / sum(duration_h) AS mean_shadow_price,
        max(abs(shadow_price)) AS highest_shadow_price,
        sum(shadow_price * flow_mw * duration_h) AS congestion_value_usd,
        sum(duration_h) AS hours,
        sum(if(abs(shadow_price) > price_usd_per_mwh, duration_h, 0)) AS congested_hours
    FROM results.branches
    JOIN analytics.clock USING (study, market, interval_start)
    CROSS JOIN checks.tolerances
    GROUP BY ALL
)

SELECT
    by_branch.* EXCLUDE (hours, congested_hours),
    source_row,
    from_bus_id,
    to_bus_id,
    max_flow_mw,
    hours,
    congested_hours
FROM by_branch
JOIN inputs.branches USING (study, branch_id);
