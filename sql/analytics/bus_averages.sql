-- Nodal prices averaged over the comparable intervals. One row a study, market and bus.
CREATE VIEW analytics.bus_averages AS
WITH averages AS (
    SELECT study, market, bus_id, sum(nodal_price * duration_h) / sum(duration_h) AS mean_nodal_price
    FROM results.buses
    JOIN analytics.comparable_intervals USING (study, interval_start)
    GROUP BY ALL
)

SELECT
    *,
    any_value(mean_nodal_price) FILTER (market = 'standard') OVER (PARTITION BY study, bus_id)
        AS mean_standard_price
FROM averages;
