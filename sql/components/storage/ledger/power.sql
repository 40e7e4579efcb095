SELECT study, market, interval_start, bus_id, discharge_mw - charge_mw AS injection_mw
FROM results.storage
JOIN inputs.storage AS stores USING (study, storage_id);
