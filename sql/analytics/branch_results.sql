-- Results beside that interval's limits, and the prices and angles at both ends.
-- One row a study, market, interval and branch.
CREATE VIEW analytics.branch_results AS
SELECT
    results.*,
    branches.* EXCLUDE (study, branch_id, position) REPLACE (
        coalesce(lowest_flow_mw, min_flow_mw) AS min_flow_mw,
        coalesce(highest_flow_mw, max_flow_mw) AS max_flow_mw
    ),
    at_from.angle_rad - at_to.angle_rad AS angle_difference_rad,
    at_to.nodal_price - at_from.nodal_price AS price_difference,
    price_difference - cost_usd_per_mwh - (1 - efficiency) * (at_to.nodal_price - coalesce(loss_adjustment, 0))
        - coalesce(marginal_loss_price, 0) AS sending_gain_usd_per_mwh,
    sending_gain_usd_per_mwh * flow_mw AS congestion_rent_usd_per_h
FROM results.branches AS results
JOIN inputs.branches USING (study, branch_id)
JOIN results.buses AS at_from USING (study, market, interval_start)
JOIN results.buses AS at_to USING (study, market, interval_start)
LEFT JOIN analytics.varying_limits USING (study, interval_start, branch_id)
LEFT JOIN analytics.loss_adjustments USING (study, market, interval_start)
LEFT JOIN results.branch_losses USING (study, market, interval_start, branch_id)
WHERE at_from.bus_id = from_bus_id AND at_to.bus_id = to_bus_id;
