-- One row a study, interval and generator whose cost varies.
CREATE VIEW analytics.varying_costs AS
SELECT study, interval_start, generator_id, scale * value_mw AS extra_cost_usd_per_mwh
FROM inputs.cost_series
JOIN inputs.series USING (study, series_id);
