-- The mean and percentiles over the draws. One row a sweep, point, market and metric.
CREATE VIEW analytics.sweep_spreads AS
WITH by_metric AS (
    SELECT sweep, point, swept, market, member, metric, amount
    FROM (SELECT * REPLACE (changed_intervals::DOUBLE AS changed_intervals) FROM analytics.sweep_members)
    UNPIVOT (amount FOR metric IN (
        emissions_t_per_h, generation_cost_usd_per_h, generation_mwh_per_h, welfare_usd_per_h,
        emissions_change_pct, generation_cost_change_pct, generation_change_pct, welfare_change_pct,
        changed_intervals, welfare_before_carbon_usd_per_h, welfare_before_carbon_change_pct
    ))
)

SELECT
    sweep,
    point,
    any_value(swept) AS swept,
    min(member) AS first_member,
    market,
    metric,
    count(*) AS draws,
    avg(amount) AS mean,
    min(amount) AS minimum,
    quantile_cont(amount, 0.05) AS p05,
    quantile_cont(amount, 0.25) AS p25,
    quantile_cont(amount, 0.50) AS median,
    quantile_cont(amount, 0.75) AS p75,
    quantile_cont(amount, 0.95) AS p95,
    max(amount) AS maximum
FROM by_metric
GROUP BY sweep, point, market, metric;
