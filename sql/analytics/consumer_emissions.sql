-- The emissions assigned to each consumer, with those of its share of the losses.
-- One row a study, market, interval and consumer.
CREATE VIEW analytics.consumer_emissions AS
SELECT
    study,
    market,
    interval_start,
    consumer_id,
    carbon_cost,
    demand_mw * duration_h AS energy_mwh,
    (pool_mw * coalesce(mixes.intensity_t_per_mwh, 0) + delivered_t_per_h) * duration_h AS emissions_t,
    CASE
        WHEN delivered_mw > 0 THEN emissions_t / nullif(energy_mwh + losses_mw * duration_h, 0)
        ELSE mixes.intensity_t_per_mwh
    END AS intensity_t_per_mwh,
    price,
    losses_mw * duration_h AS losses_mwh,
    losses_mwh * coalesce(mixes.intensity_t_per_mwh, 0) AS losses_t
FROM analytics.consumer_pools
JOIN analytics.clock USING (study, market, interval_start)
LEFT JOIN analytics.pool_mixes AS mixes USING (study, market, interval_start, region, carbon_cost);
