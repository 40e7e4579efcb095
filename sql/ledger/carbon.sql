-- Power of each emission factor put into a region's pool, all of which is assigned to consumers, and the
-- adjustment that it earns there. One row a study, market, interval and entry.
CREATE VIEW ledger.carbon AS
WITH units AS (
    SELECT study, generator_id, emission_factor, region, sold.study IS NOT NULL AS is_seller
    FROM inputs.generators
    JOIN analytics.bus_regions USING (study, bus_id)
    LEFT JOIN (SELECT DISTINCT study, generator_id FROM inputs.contracts WHERE is_deliverable) AS sold
        USING (study, generator_id)
)

SELECT
    study, market, interval_start, region, emission_factor,
    false AS is_stored,
    dispatch_mw AS pool_mw,
    -- A seller's adjustment includes its contracts' prices, which `checks.contracts` tests.
    CASE WHEN NOT is_seller THEN carbon_adjustment END AS carbon_adjustment
FROM results.generators
JOIN units USING (study, generator_id)
UNION ALL BY NAME
SELECT *, 0 AS pool_mw FROM results.pool_prices;
