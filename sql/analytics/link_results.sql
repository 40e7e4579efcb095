-- What DC branches lose and cost. One row a study, market, interval and branch that has losses or a cost.
CREATE VIEW analytics.link_results AS
SELECT
    results.*,
    from_bus_id,
    to_bus_id,
    efficiency,
    (1 - efficiency) * flow_mw AS losses_mw,
    cost_usd_per_mwh * flow_mw AS link_cost_usd_per_h
FROM results.branches AS results
JOIN inputs.branches AS links USING (study, branch_id)
WHERE efficiency <> 1 OR cost_usd_per_mwh <> 0;
