SELECT
    study, market, interval_start,
    cost_usd_per_mwh * discharge_mw + charge_cost_usd_per_mwh * charge_mw AS generation_cost_usd_per_h
FROM results.storage
JOIN inputs.storage AS stores USING (study, storage_id)
UNION ALL BY NAME
SELECT study, market, interval_start, generation_mw AS generation_mwh_per_h FROM analytics.storage_inflows;
