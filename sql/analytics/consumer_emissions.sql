-- The emissions assigned to each consumer. One row a study, market, interval and consumer.
CREATE VIEW analytics.consumer_emissions AS
WITH mixes AS (
    SELECT
        study,
        market,
        interval_start,
        carbon_cost,
        sum(emission_factor * assigned_mw) / sum(assigned_mw) AS intensity_t_per_mwh
    FROM results.assignment
    GROUP BY ALL
)

SELECT
    study,
    market,
    interval_start,
    consumer_id,
    carbon_cost,
    demand_mw * interval_minutes / 60 AS energy_mwh,
    energy_mwh * coalesce(intensity_t_per_mwh, 0) AS emissions_t,
    intensity_t_per_mwh,
    price
FROM results.consumers
JOIN analytics.market_bids USING (study, market, consumer_id)
JOIN meta.studies USING (study)
LEFT JOIN mixes USING (study, market, interval_start, carbon_cost);
