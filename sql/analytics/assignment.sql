-- Who is assigned whose power. A class's pool is spread over its generators and stores on the island.
-- One row a study, market, interval, generator or store, and consumer that have any.
-- It is large, so filter it by interval or consumer.
CREATE VIEW analytics.assignment AS
WITH sources AS (
    SELECT
        study, market, interval_start, island, false AS is_stored, emission_factor,
        generator_id, fuel, dispatch_mw - coalesce(sold_mw, 0) AS mw
    FROM results.generators
    JOIN inputs.generators AS units USING (study, generator_id)
    JOIN analytics.bus_regions USING (study, bus_id)
    LEFT JOIN (
        SELECT study, market, interval_start, generator_id, sum(delivered_mw) AS sold_mw
        FROM results.contracts GROUP BY ALL
    ) USING (study, market, interval_start, generator_id)
    UNION ALL
    SELECT study, market, interval_start, island, true, discharge_factor, storage_id, 'Storage', discharge_mw
    FROM analytics.storage_flows
),

supply_shares AS (
    SELECT
        *,
        mw / sum(mw) OVER (PARTITION BY study, market, interval_start, island, is_stored, emission_factor)
            AS supply_share
    FROM sources
    WHERE mw > 0
),

demand_shares AS (
    SELECT
        study, market, interval_start, region, island, carbon_cost, consumer_id,
        pool_mw / sum(pool_mw) OVER (PARTITION BY study, market, interval_start, region, carbon_cost)
            AS demand_share
    FROM analytics.consumer_pools
    WHERE pool_mw > 0
),

parts AS (
    SELECT
        study, market, interval_start, generator_id, consumer_id, fuel, emission_factor,
        assigned_mw * supply_share * demand_share AS mw
    FROM analytics.pool_assignment
    JOIN demand_shares USING (study, market, interval_start, region, carbon_cost)
    JOIN supply_shares USING (study, market, interval_start, island, is_stored, emission_factor)
    UNION ALL
    SELECT study, market, interval_start, generator_id, consumer_id, fuel, emission_factor, delivered_mw
    FROM analytics.deliveries
    WHERE delivered_mw > 0
)

SELECT * EXCLUDE (mw), sum(mw) AS assigned_mw FROM parts GROUP BY ALL;
