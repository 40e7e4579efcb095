-- Each day's stores open, class by class, as the day before closed, and the first day's as the inputs say.
-- Within a window, what a day's last MWh is worth is what the next day values it at.
-- One row a study with windows, market, feasible day, rule and class of a store whose cycle is not the day.
CREATE VIEW residuals.carried_levels AS
WITH closing AS (
    SELECT
        study, market, storage_id, emission_factor,
        interval_start AS previous_start,
        level_mwh AS closing_mwh,
        closing_value,
        duration_h / length_h AS closing_repeats
    FROM results.storage_classes
    JOIN (SELECT study, market, last_start AS interval_start FROM analytics.linked_days) USING (study, market, interval_start)
    JOIN analytics.clock USING (study, market, interval_start)
),

midnights AS (
    SELECT
        days.*,
        'store ' || storage_id || ', emission factor ' || emission_factor AS subject,
        emission_factor, cycle, initial_mwh, energy_mwh, opening_mwh, closing_mwh, closing.closing_value,
        sum(opening_mwh) OVER (PARTITION BY study, market, interval_start, storage_id) AS all_opening_mwh,
        stored_value * (1 - standing_loss) ** length_h * duration_h / length_h / closing_repeats AS next_value
    FROM (SELECT *, first_start AS interval_start FROM analytics.linked_days) AS days
    JOIN results.storage_classes USING (study, market, interval_start)
    JOIN inputs.storage AS stores USING (study, storage_id)
    JOIN analytics.clock USING (study, market, interval_start)
    LEFT JOIN closing USING (study, market, previous_start, storage_id, emission_factor)
    WHERE cycle <> 'day'
),

tests AS (
    SELECT
        study, market, interval_start, subject,
        unnest([
            (
                'a day opens as the day before closed (MWh)',
                abs(opening_mwh - closing_mwh), power_mw, previous_start IS NOT NULL
            ),
            (
                'the first day opens as the inputs say (MWh)',
                CASE
                    WHEN cycle = 'none' THEN abs(opening_mwh - if(emission_factor = 0, initial_mwh, 0))
                    -- Only a single window can return to the mix that it began with.
                    WHEN emission_factor <> 0 AND NOT is_only_window THEN abs(opening_mwh)
                    ELSE greatest(-opening_mwh, all_opening_mwh - energy_mwh, 0)
                END,
                power_mw, is_first_feasible
            ),
            (
                'within a window, the day before closed at this day''s value ($/MWh)',
                abs(closing_value - next_value), price_usd_per_mwh, continues_window
            )
        ]::STRUCT(rule VARCHAR, error DOUBLE, tolerance DOUBLE, applies BOOLEAN)[]) AS test
    FROM midnights
    CROSS JOIN checks.tolerances
)

SELECT study, market, interval_start, test.rule, subject, test.error, test.tolerance FROM tests WHERE test.applies;
