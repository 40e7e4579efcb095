-- What flows into each store, what it spills, and what counts as generation: the discharge of a store that cannot
-- charge, and what any other could give from the inflow that it keeps. One row a study, market, interval and store.
CREATE VIEW analytics.storage_inflows AS
SELECT
    study,
    market,
    interval_start,
    storage_id,
    stores.inflow_mw + coalesce(value_mw, 0) AS inflow_mw,
    spill_mw,
    stores.inflow_mw + coalesce(value_mw, 0) - spill_mw AS kept_inflow_mw,
    if(max_charge_mw = 0, discharge_mw, kept_inflow_mw * discharge_efficiency) AS generation_mw
FROM results.storage
JOIN (SELECT *, inflow_series_id AS series_id FROM inputs.storage) AS stores USING (study, storage_id)
LEFT JOIN inputs.series USING (study, interval_start, series_id);
