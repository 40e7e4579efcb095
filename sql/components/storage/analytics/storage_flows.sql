-- `results.storage_classes` beside the store and the factor of what it gives back.
-- One row a study, market, interval, store and emission factor.
CREATE VIEW analytics.storage_flows AS
SELECT
    classes.*,
    stores.* EXCLUDE (study, position, storage_id, initial_mwh, inflow_mw, inflow_series_id),
    region,
    island,
    emission_factor / (charge_efficiency * discharge_efficiency) AS discharge_factor,
    cost_usd_per_mwh * discharge_mw + charge_cost_usd_per_mwh * charge_mw AS own_cost_usd_per_h
FROM results.storage_classes AS classes
JOIN inputs.storage AS stores USING (study, storage_id)
JOIN analytics.bus_regions USING (study, bus_id);
