-- States beside their units, with that interval's minimum. One row a study, market, interval and committed unit.
CREATE VIEW analytics.unit_states AS
SELECT
    states.*,
    coalesce(value_mw, min_mw) AS min_mw,
    on_cost_usd_per_h,
    start_cost_usd,
    min_up_intervals,
    min_down_intervals,
    stop_cost_usd
FROM results.commitment AS states
JOIN (SELECT *, min_series_id AS series_id FROM inputs.commitment) AS units USING (study, generator_id)
LEFT JOIN inputs.series USING (study, interval_start, series_id);
