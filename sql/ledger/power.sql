-- Power put into each bus, which sums to zero there. One row a study, market, interval and entry.
CREATE VIEW ledger.power AS
SELECT study, market, interval_start, bus_id, dispatch_mw AS injection_mw
FROM results.generators
JOIN inputs.generators USING (study, generator_id)
WHERE dispatch_mw <> 0
UNION ALL BY NAME
SELECT study, market, interval_start, bus_id, -demand_mw AS injection_mw
FROM results.consumers
JOIN inputs.consumers USING (study, consumer_id)
UNION ALL BY NAME
SELECT
    study, market, interval_start, bus_id,
    direction * flow_mw AS injection_mw
FROM results.branches
JOIN (
    SELECT
        study, branch_id,
        unnest([from_bus_id, to_bus_id]) AS bus_id,
        unnest([-1, efficiency]) AS direction
    FROM inputs.branches
) USING (study, branch_id);
