-- Stores' inflow as a fuel. One row a study, market, interval and store that has an inflow or cannot charge.
CREATE VIEW analytics.inflow_generation AS
SELECT
    study,
    market,
    interval_start,
    storage_id,
    'Inflow' AS fuel,
    inflows.inflow_mw * discharge_efficiency AS inflow_yield_mw,
    spill_mw * discharge_efficiency AS spilled_yield_mw,
    generation_mw
FROM analytics.storage_inflows AS inflows
JOIN inputs.storage AS stores USING (study, storage_id)
WHERE max_charge_mw = 0 OR stores.inflow_mw > 0 OR inflow_series_id IS NOT NULL;
