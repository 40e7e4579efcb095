-- The spread of changes over the changed intervals. One row a study, market and metric.
CREATE VIEW analytics.change_quantiles AS
SELECT
    study,
    market,
    metric,
    count(*) AS changed_intervals,
    avg(change) AS mean,
    min(change) AS minimum,
    quantile_cont(change, 0.05) AS p05,
    quantile_cont(change, 0.25) AS p25,
    quantile_cont(change, 0.50) AS median,
    quantile_cont(change, 0.75) AS p75,
    quantile_cont(change, 0.95) AS p95,
    max(change) AS maximum
FROM analytics.changes_by_metric
GROUP BY ALL;
