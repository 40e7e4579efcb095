-- Every tonne counts against the emission cap, which has one price in a window. A study of one window keeps to the
-- cap, and has a price only if it reaches it. One row a study with a cap, market, rule and interval or study.
CREATE VIEW residuals.emission_cap AS
WITH counts AS (
    SELECT
        caps.*,
        emissions_t,
        lag(closing_t) OVER in_order AS previous_t,
        lag(cap_price) OVER in_order AS previous_price,
        is_first_feasible,
        continues_window OR interval_start > first_start AS shares_window
    FROM results.emission_cap AS caps
    JOIN results.intervals USING (study, market, interval_start)
    JOIN analytics.clock USING (study, market, interval_start)
    JOIN analytics.linked_days USING (study, market, day)
    WINDOW in_order AS (PARTITION BY study, market ORDER BY interval_start)
),

tests AS (
    SELECT
        study, market, interval_start,
        unnest([
            (
                'the count rises by the interval''s emissions (t)',
                abs(closing_t - opening_t - emissions_t), smallest_change, true
            ),
            (
                'the count starts at zero, and goes on from the interval before (t)',
                abs(opening_t - coalesce(previous_t, 0)), smallest_change, previous_t IS NOT NULL OR is_first_feasible
            ),
            ('the price is not negative ($/t)', greatest(-cap_price, 0), price_usd_per_mwh, true),
            ('a window has one price ($/t)', abs(cap_price - previous_price), price_usd_per_mwh, shares_window)
        ]::STRUCT(rule VARCHAR, error DOUBLE, tolerance DOUBLE, applies BOOLEAN)[]) AS test
    FROM counts
    CROSS JOIN checks.tolerances
    UNION ALL
    SELECT
        study, market, first_start,
        unnest([
            ('one window keeps to the cap (t)', excess_t, smallest_change + relative * abs(cap_t), true),
            (
                'one window has a price only at the cap (t)',
                cap_t - emissions_t + excess_t, smallest_change + relative * abs(cap_t), highest_cap_price_usd_per_t > price_usd_per_mwh
            )
        ]::STRUCT(rule VARCHAR, error DOUBLE, tolerance DOUBLE, applies BOOLEAN)[])
    FROM analytics.emission_cap_summary
    JOIN analytics.linked_days USING (study, market)
    CROSS JOIN checks.tolerances
    WHERE opens_study AND is_only_window
)

SELECT study, market, interval_start, test.rule, 'market' AS subject, test.error, test.tolerance
FROM tests
WHERE test.applies;
