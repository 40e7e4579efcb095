-- When consumers use their power, over the comparable intervals.
-- One row a study, market, hour of the day, and whether they bid a carbon cost.
CREATE VIEW analytics.demand_by_hour AS
WITH by_interval AS (
    SELECT study, market, interval_start, carbon_cost > 0 AS bids_carbon_cost, sum(demand_mw) AS demand_mw
    FROM results.consumers
    JOIN inputs.consumers AS bids USING (study, consumer_id)
    WHERE kind IN ('load', 'new')
    GROUP BY ALL
)

SELECT
    study,
    market,
    hour(local_start) AS hour_of_day,
    bids_carbon_cost,
    sum(demand_mw * duration_h) / sum(duration_h) AS mean_demand_mw
FROM by_interval
JOIN analytics.comparable_intervals USING (study, interval_start)
GROUP BY ALL;
