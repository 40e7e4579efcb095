-- What each AC branch loses, and what that costs. One row a study with losses or AC flow, market, interval and
-- branch that can lose power.
CREATE VIEW analytics.branch_loss_results AS
SELECT
    losses.*,
    from_bus_id,
    to_bus_id,
    flow_mw,
    shadow_price,
    (at_from.nodal_price + at_to.nodal_price) / 2 - loss_adjustment AS lost_power_price,
    marginal_loss_price * flow_mw - lost_power_price * losses_mw AS loss_surplus_usd_per_h
FROM results.branch_losses AS losses
JOIN results.branches USING (study, market, interval_start, branch_id)
JOIN inputs.branches AS lines USING (study, branch_id)
JOIN analytics.loss_adjustments USING (study, market, interval_start)
JOIN results.buses AS at_from USING (study, market, interval_start)
JOIN results.buses AS at_to USING (study, market, interval_start)
WHERE at_from.bus_id = from_bus_id AND at_to.bus_id = to_bus_id;
