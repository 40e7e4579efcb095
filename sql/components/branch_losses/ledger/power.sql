SELECT study, market, interval_start, bus_id, -losses_mw / 2 AS injection_mw
FROM results.branch_losses
JOIN (SELECT study, branch_id, unnest([from_bus_id, to_bus_id]) AS bus_id FROM inputs.branches) USING (study, branch_id);
