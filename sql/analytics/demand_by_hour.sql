-- When consumers use their power, over the comparable intervals.
-- One row a study, market, hour of the day, and whether they bid a carbon cost.
CREATE VIEW analytics.demand_by_hour AS
SELECT
    study,
    market,
    hour(interval_start) AS hour_of_day,
    carbon_cost > 0 AS bids_carbon_cost,
    sum(demand_mw) / count(DISTINCT interval_start) AS mean_demand_mw
FROM results.consumers
JOIN inputs.consumers AS bids USING (study, consumer_id)
ANTI JOIN analytics.infeasible_intervals USING (study, interval_start)
WHERE kind IN ('load', 'new')
GROUP BY ALL;
