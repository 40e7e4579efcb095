-- Results beside that interval's limits. One row a study, market, interval and generator.
CREATE VIEW analytics.generator_results AS
SELECT
    results.*,
    units.bus_id,
    units.fuel,
    units.emission_factor,
    CASE WHEN NOT is_on THEN 0 ELSE least(units.max_mw, available.value_mw) END AS max_dispatch_mw,
    least(coalesce(states.min_mw, required.value_mw, units.min_mw), max_dispatch_mw) AS min_dispatch_mw
FROM results.generators AS results
JOIN inputs.generators AS units USING (study, generator_id)
LEFT JOIN analytics.unit_states AS states USING (study, market, interval_start, generator_id)
LEFT JOIN inputs.series AS available
    ON available.study = results.study
    AND available.interval_start = results.interval_start
    AND available.series_id = units.max_series_id
LEFT JOIN inputs.series AS required
    ON required.study = results.study
    AND required.interval_start = results.interval_start
    AND required.series_id = units.min_series_id;
