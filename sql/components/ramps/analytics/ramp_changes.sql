-- Each change of output beside its limits, which are others at a start and at a stop. A day that starts at any
-- output has no change in its first interval. One row a study, market, interval and generator with a ramp limit.
CREATE VIEW analytics.ramp_changes AS
SELECT
    study,
    market,
    interval_start,
    generator_id,
    dispatch_mw,
    dispatch_mw - coalesce(lag(dispatch_mw) OVER same_day, opening_mw) AS change_mw,
    CASE WHEN is_on AND NOT was_on THEN coalesce(start_mw, greatest(ramp_mw, units.min_mw)) ELSE ramp_mw END
        AS most_rise_mw,
    CASE
        WHEN is_stop THEN coalesce(stop_mw, greatest(coalesce(ramp_down_mw, ramp_mw), units.min_mw))
        ELSE coalesce(ramp_down_mw, ramp_mw)
    END AS most_fall_mw
FROM results.generators
JOIN inputs.ramps USING (study, generator_id)
JOIN analytics.clock USING (study, market, interval_start)
LEFT JOIN results.ramp_edges USING (study, market, interval_start, generator_id)
LEFT JOIN analytics.unit_switches USING (study, market, interval_start, generator_id)
LEFT JOIN inputs.commitment AS units USING (study, generator_id)
WINDOW same_day AS (PARTITION BY study, market, generator_id, day ORDER BY interval_start);
