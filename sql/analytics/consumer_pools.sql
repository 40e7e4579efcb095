-- Each consumer's demand with its share of the losses, split between its contracts and its region's pool.
-- One row a study, market, interval and consumer.
CREATE VIEW analytics.consumer_pools AS
WITH bought AS (
    SELECT
        study, market, interval_start, consumer_id,
        sum(delivered_mw) AS mw,
        sum(delivered_mw * emission_factor) AS t_per_h,
        sum(delivered_mw) FILTER (emission_factor = 0) AS carbon_free_mw
    FROM analytics.deliveries
    GROUP BY ALL
),

bids AS (
    SELECT study, market, consumer_id, carbon_cost, region, island
    FROM analytics.market_bids
    JOIN analytics.bus_regions USING (study, bus_id)
)

SELECT
    results.*,
    carbon_cost,
    region,
    island,
    bought.mw IS NOT NULL AS is_buyer,
    coalesce(bought.mw, 0) AS delivered_mw,
    coalesce(bought.t_per_h, 0) AS delivered_t_per_h,
    coalesce(bought.carbon_free_mw, 0) AS delivered_carbon_free_mw,
    demand_mw + coalesce(losses_mw, 0) - delivered_mw AS pool_mw,
    coalesce(losses_mw, 0) AS losses_mw
FROM results.consumers AS results
JOIN bids USING (study, market, consumer_id)
LEFT JOIN bought USING (study, market, interval_start, consumer_id)
LEFT JOIN results.losses USING (study, market, interval_start, consumer_id);
