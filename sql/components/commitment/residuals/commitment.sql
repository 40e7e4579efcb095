-- Output fits the state, starts are counted, and minimum times hold. A switch sets `hold_intervals`, which
-- counts down, and each day opens as the day before closed. One row a study, market, interval, rule and unit.
CREATE VIEW residuals.commitment AS
WITH tests AS (
    SELECT
        study, market, interval_start, generator_id,
        unnest([
            (
                'output within the limits of its state (MW)',
                greatest(is_on::INTEGER * states.min_mw - dispatch_mw, dispatch_mw - is_on::INTEGER * max_mw, 0)
            ),
            ('each start is counted, and no other ($)', (is_start <> (is_on AND NOT was_on))::INTEGER * greatest(start_cost_usd, 1)),
            ('no switch within a minimum time (intervals)', (is_on <> was_on)::INTEGER * held_intervals),
            (
                'the time left to hold follows from the minimum times (intervals)',
                abs(hold_intervals - CASE
                    WHEN is_on = was_on THEN greatest(held_intervals - 1, 0)
                    WHEN is_on THEN min_up_intervals - 1
                    ELSE min_down_intervals - 1
                END)
            )
        ]::STRUCT(rule VARCHAR, error DOUBLE)[]) AS test
    FROM analytics.unit_switches AS states
    JOIN results.generators USING (study, market, interval_start, generator_id)
    JOIN inputs.generators AS units USING (study, generator_id)
),

-- Without windows a study may lack days, and the day after such a hole starts free.
continued AS (
    SELECT study, market, first_start AS interval_start, previous_start
    FROM results.commitment_days AS gaps
    JOIN analytics.linked_days AS days USING (study, market)
    JOIN analytics.study_extensions USING (study)
    WHERE gaps.interval_start = first_start AND follows_feasible AND (has_windows OR is_adjacent OR NOT starts_free)
),

closing AS (
    SELECT study, market, interval_start AS previous_start, generator_id, is_on, hold_intervals FROM results.commitment
),

first_days AS (
    SELECT study, market, first_start AS interval_start, covers_source FROM analytics.linked_days WHERE opens_study
),

errors AS (
    SELECT study, market, interval_start, test.rule, 'generator ' || generator_id AS subject, test.error FROM tests
    UNION ALL
    SELECT
        study, market, interval_start, 'a day opens as the day before closed (intervals)', 'generator ' || generator_id,
        (opening.is_on <> closing.is_on)::INTEGER + abs(opening.hold_intervals - closing.hold_intervals)
    FROM continued
    JOIN closing USING (study, market, previous_start)
    LEFT JOIN results.opening_states AS opening USING (study, market, interval_start, generator_id)
    UNION ALL
    SELECT
        study, market, interval_start, 'the first day opens as the inputs say (intervals)', 'generator ' || generator_id,
        (is_on <> initial_on)::INTEGER + abs(hold_intervals - initial_hold_intervals)
    FROM first_days
    JOIN inputs.commitment USING (study)
    LEFT JOIN results.opening_states USING (study, market, interval_start, generator_id)
    WHERE is_on IS NOT NULL OR (covers_source AND initial_on IS NOT NULL)
    UNION ALL
    SELECT study, market, min(interval_start), 'a feasible day has its gap (rows)', 'market', abs(count(gap_usd) - 1)
    FROM results.intervals
    JOIN analytics.clock USING (study, market, interval_start)
    LEFT JOIN results.commitment_days USING (study, market, interval_start)
    WHERE status = 'optimal' AND study IN (SELECT study FROM inputs.commitment)
    GROUP BY study, market, day
)

SELECT errors.*, power_mw AS tolerance
FROM errors
CROSS JOIN checks.tolerances;
