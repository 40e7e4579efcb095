-- What consumers with one carbon cost take from their region's pool. A buyer whose contracts cover all its
-- demand may have a higher adjustment than its class. One row a study, market, interval, region and carbon cost.
CREATE VIEW analytics.demand_classes AS
SELECT
    study, market, interval_start, region, carbon_cost,
    sum(pool_mw) AS pool_mw,
    min(carbon_adjustment) AS lowest_adjustment,
    max(CASE WHEN NOT is_buyer OR pool_mw > smallest_served_mw THEN carbon_adjustment END)
        AS highest_adjustment
FROM analytics.consumer_pools
CROSS JOIN checks.tolerances
GROUP BY study, market, interval_start, region, carbon_cost;
