-- Each state beside the one before it, which for a day's first is its opening state.
-- One row a study, market, interval and committed unit.
CREATE VIEW analytics.unit_switches AS
SELECT
    states.*,
    coalesce(lag(states.is_on) OVER day, opening.is_on, states.is_on) AS was_on,
    coalesce(lag(states.hold_intervals) OVER day, opening.hold_intervals, 0) AS held_intervals
FROM analytics.commitment_results AS states
LEFT JOIN results.opening_states AS opening USING (study, market, interval_start, generator_id)
WINDOW day AS (PARTITION BY study, market, generator_id, interval_start::DATE ORDER BY interval_start);
