-- Ramp limits hold over midnight: each day starts from the output that the day before ended with, and the first day
-- from that of the inputs. Within a window, both days put the same price on that change.
-- One row a study with windows, market, feasible day, rule and generator with a ramp limit.
CREATE VIEW residuals.carried_ramps AS
WITH closing AS (
    SELECT
        study, market, generator_id,
        interval_start AS previous_start,
        dispatch_mw AS closing_mw,
        closing_ramp_price,
        duration_h AS closing_duration_h
    FROM results.generators
    JOIN (SELECT study, market, last_start AS interval_start FROM analytics.linked_days) USING (study, market, interval_start)
    JOIN analytics.clock USING (study, market, interval_start)
    LEFT JOIN results.ramp_edges USING (study, market, interval_start, generator_id)
),

midnights AS (
    SELECT
        days.*,
        'generator ' || generator_id AS subject,
        edges.study IS NOT NULL AS can_bind,
        opening_mw, closing_mw, initial_mw, most_rise_mw, most_fall_mw,
        dispatch_mw - if(opens_study, initial_mw, closing_mw) AS change_mw,
        coalesce(closing.closing_ramp_price, 0) AS closing_price,
        coalesce(ramp_price, 0) * duration_h / closing_duration_h AS next_price
    FROM (SELECT *, first_start AS interval_start FROM analytics.linked_days) AS days
    JOIN inputs.windows USING (study)
    JOIN analytics.ramp_changes USING (study, market, interval_start)
    JOIN inputs.ramps AS limits USING (study, generator_id)
    JOIN analytics.clock USING (study, market, interval_start)
    LEFT JOIN results.ramp_edges AS edges USING (study, market, interval_start, generator_id)
    LEFT JOIN results.ramps USING (study, market, interval_start, generator_id)
    LEFT JOIN closing USING (study, market, previous_start, generator_id)
),

tests AS (
    SELECT
        study, market, interval_start, subject,
        unnest([
            (
                'change over midnight within the ramp limit (MW)',
                greatest(change_mw - most_rise_mw, -change_mw - most_fall_mw, 0), power_mw,
                follows_feasible OR (opens_study AND covers_source AND initial_mw IS NOT NULL)
            ),
            ('a day opens as the day before closed (MW)', abs(opening_mw - closing_mw), power_mw, follows_feasible AND can_bind),
            (
                'the first day opens as the inputs say (MW)',
                abs(opening_mw - initial_mw), power_mw, opens_study AND opening_mw IS NOT NULL
            ),
            (
                'within a window, the day before closed at this day''s ramp price ($/MWh)',
                abs(closing_price - next_price), price_usd_per_mwh, continues_window
            )
        ]::STRUCT(rule VARCHAR, error DOUBLE, tolerance DOUBLE, applies BOOLEAN)[]) AS test
    FROM midnights
    CROSS JOIN checks.tolerances
)

SELECT study, market, interval_start, test.rule, subject, test.error, test.tolerance FROM tests WHERE test.applies;
