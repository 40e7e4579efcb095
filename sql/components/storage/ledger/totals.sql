SELECT study, market, interval_start, cost_usd_per_mwh * discharge_mw AS generation_cost_usd_per_h
FROM results.storage
JOIN inputs.storage AS stores USING (study, storage_id);
