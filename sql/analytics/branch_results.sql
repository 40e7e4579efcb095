-- Results beside the prices and angles at both ends. One row a study, market, interval and branch.
CREATE VIEW analytics.branch_results AS
SELECT
    results.*,
    branches.* EXCLUDE (study, branch_id, position),
    at_from.angle_rad - at_to.angle_rad AS angle_difference_rad,
    at_to.nodal_price - at_from.nodal_price AS price_difference,
    price_difference * flow_mw AS congestion_rent_usd_per_h
FROM results.branches AS results
JOIN inputs.branches USING (study, branch_id)
JOIN results.buses AS at_from USING (study, market, interval_start)
JOIN results.buses AS at_to USING (study, market, interval_start)
WHERE at_from.bus_id = from_bus_id AND at_to.bus_id = to_bus_id;
