-- Power assigned from each region's pool. One row a study, market, interval, region, supply class and
-- carbon cost that have any.
CREATE VIEW analytics.pool_assignment AS
SELECT study, market, interval_start, region, false AS is_stored, emission_factor, carbon_cost, assigned_mw
FROM results.assignment
JOIN (SELECT DISTINCT study, region FROM analytics.bus_regions) USING (study)
WHERE study IN (SELECT study FROM analytics.study_extensions WHERE NOT has_pools)
UNION ALL BY NAME
SELECT * FROM results.pools;
