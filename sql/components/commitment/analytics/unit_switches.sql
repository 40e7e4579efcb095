-- Each state beside the one before it, which for a day's first is its opening state.
-- One row a study, market, interval and committed unit.
CREATE VIEW analytics.unit_switches AS
SELECT
    states.*,
    coalesce(lag(states.is_on) OVER same_day, opening.is_on, states.is_on) AS was_on,
    coalesce(lag(states.hold_intervals) OVER same_day, opening.hold_intervals, 0) AS held_intervals,
    was_on AND NOT states.is_on AS is_stop,
    states.is_on::INTEGER * on_cost_usd_per_h
        + (is_start::INTEGER * start_cost_usd + is_stop::INTEGER * stop_cost_usd) / duration_h
        AS commitment_cost_usd_per_h
FROM analytics.unit_states AS states
JOIN analytics.clock USING (study, market, interval_start)
LEFT JOIN results.opening_states AS opening USING (study, market, interval_start, generator_id)
WINDOW same_day AS (PARTITION BY study, market, generator_id, day ORDER BY interval_start);
