-- What stores' inflow counts as generation: the discharge of a store that cannot charge, and for any other what the
-- inflow that it does not spill will yield. One row a study, market, interval and store that has either.
CREATE VIEW analytics.inflow_generation AS
SELECT
    study,
    market,
    interval_start,
    storage_id,
    'Inflow' AS fuel,
    (inflow_mw + coalesce(value_mw, 0)) * discharge_efficiency AS inflow_yield_mw,
    spill_mw * discharge_efficiency AS spilled_yield_mw,
    if(max_charge_mw = 0, discharge_mw, inflow_yield_mw - spilled_yield_mw) AS generation_mw
FROM results.storage AS results
JOIN (
    SELECT * RENAME (inflow_series_id AS series_id)
    FROM inputs.storage
    WHERE max_charge_mw = 0 OR inflow_mw > 0 OR inflow_series_id IS NOT NULL
) USING (study, storage_id)
LEFT JOIN inputs.series USING (study, interval_start, series_id);
