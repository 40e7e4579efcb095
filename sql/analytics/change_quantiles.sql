-- The spread of changes over the changed intervals. An interval that stands for three times the hours of another
-- counts as three such intervals. One row a study, market and metric.
CREATE VIEW analytics.change_quantiles AS
WITH counted AS (
    SELECT *, duration_h / min(duration_h) OVER (PARTITION BY study, market, metric) AS copies
    FROM analytics.changes_by_metric
),

-- In rising order, the copies of a change fill the ranks from `below` to `upto`.
ranked AS (
    SELECT
        *,
        sum(copies) OVER (PARTITION BY study, market, metric ORDER BY change, interval_start) AS upto,
        upto - copies AS below,
        sum(copies) OVER (PARTITION BY study, market, metric) - 1 AS top_rank
    FROM counted
)

-- A quantile is the mean over a stretch one rank wide, which interpolates as `quantile_cont` does.
SELECT
    study,
    market,
    metric,
    count(*) AS changed_intervals,
    sum(change * copies) / sum(copies) AS mean,
    min(change) AS minimum,
    sum(change * greatest(least(upto, 0.05 * top_rank + 1) - greatest(below, 0.05 * top_rank), 0)) AS p05,
    sum(change * greatest(least(upto, 0.25 * top_rank + 1) - greatest(below, 0.25 * top_rank), 0)) AS p25,
    sum(change * greatest(least(upto, 0.50 * top_rank + 1) - greatest(below, 0.50 * top_rank), 0)) AS median,
    sum(change * greatest(least(upto, 0.75 * top_rank + 1) - greatest(below, 0.75 * top_rank), 0)) AS p75,
    sum(change * greatest(least(upto, 0.95 * top_rank + 1) - greatest(below, 0.95 * top_rank), 0)) AS p95,
    max(change) AS maximum
FROM ranked
GROUP BY study, market, metric;
