-- What each class adds to its region's pool, after contracts, stores and transfers.
-- One row a study, market, interval, region and supply class.
CREATE VIEW analytics.supply_classes AS
WITH units AS (
    SELECT study, generator_id, emission_factor, region, sold.study IS NOT NULL AS is_seller
    FROM inputs.generators
    JOIN analytics.bus_regions USING (study, bus_id)
    LEFT JOIN (SELECT DISTINCT study, generator_id FROM inputs.contracts WHERE is_deliverable) AS sold
        USING (study, generator_id)
),

terms AS (
    -- A seller's adjustment includes its contracts' prices, which `checks.contracts` tests.
    SELECT
        study, market, interval_start, region, false AS is_stored, emission_factor,
        dispatch_mw AS mw, CASE WHEN NOT is_seller THEN carbon_adjustment END AS adjustment
    FROM results.generators
    JOIN units USING (study, generator_id)
    UNION ALL
    SELECT study, market, interval_start, region, is_stored, emission_factor, 0, carbon_adjustment
    FROM results.pool_prices
    UNION ALL
    SELECT study, market, interval_start, region, false, emission_factor, -delivered_mw, NULL
    FROM analytics.deliveries
    UNION ALL
    SELECT
        study, market, interval_start, region, unnest([false, true]),
        unnest([emission_factor, discharge_factor]), unnest([-charge_mw, discharge_mw]), NULL
    FROM analytics.storage_flows
    UNION ALL
    SELECT
        study, market, interval_start, unnest([from_region, to_region]), is_stored,
        emission_factor, unnest([-sent_mw, sent_mw]), NULL
    FROM results.transfers
)

SELECT
    study, market, interval_start, region, is_stored, emission_factor,
    sum(mw) AS pool_mw,
    min(adjustment) AS lowest_adjustment,
    max(adjustment) AS highest_adjustment
FROM terms
GROUP BY ALL;
