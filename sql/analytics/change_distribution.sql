-- Histograms over the changed intervals. One row a study, market, metric and non-empty bin.
CREATE VIEW analytics.change_distribution AS
WITH spans AS (
    SELECT study, market, metric, greatest(max(change) - min(change), 1) / 40 AS least_width
    FROM analytics.changes_by_metric
    GROUP BY ALL
),

-- The next width up that is 1, 2 or 5 times a power of ten.
widths AS (
    SELECT
        *,
        pow(10, floor(log10(least_width))) AS decade,
        decade * CASE
            WHEN least_width <= 2 * decade THEN 2
            WHEN least_width <= 5 * decade THEN 5
            ELSE 10
        END AS width
    FROM spans
),

-- Rounding keeps solver noise around zero in one bin.
bins AS (
    SELECT
        study, market, metric, width,
        floor(round(change, 3) / width) + 0 AS bin,
        count(*) AS intervals,
        sum(duration_h) AS hours
    FROM analytics.changes_by_metric
    JOIN widths USING (study, market, metric)
    GROUP BY ALL
)

SELECT
    study,
    market,
    metric,
    bin * width AS bin_start,
    (bin + 1) * width AS bin_end,
    intervals,
    100 * hours / sum(hours) OVER (PARTITION BY study, market, metric) AS share_pct,
    hours
FROM bins;
