-- Reserve and shortage meet each requirement, and each generator holds no more than it can deliver.
-- A unit that is off has no room, so it holds none. One row a study, market, interval, rule and subject.
CREATE VIEW residuals.reserves AS
WITH held AS (
    SELECT study, market, interval_start, product_id, sum(reserve_mw) AS held_mw
    FROM results.reserves
    GROUP BY ALL
),

errors AS (
    SELECT
        study, market, interval_start,
        'reserve and shortage equal the requirement (MW)' AS rule,
        'product ' || product_id AS subject,
        abs(coalesce(held_mw, 0) + greatest(shortage_mw, 0) - required_mw) + greatest(-shortage_mw, 0) AS error
    FROM analytics.reserve_results
    FULL JOIN held USING (study, market, interval_start, product_id)
    UNION ALL BY NAME
    SELECT
        study, market, interval_start,
        'reserve of an eligible unit, within what it can ramp (MW)' AS rule,
        'generator ' || generator_id || ', product ' || product_id AS subject,
        greatest(reserve_mw - coalesce(max_mw, 0), -reserve_mw, 0) AS error
    FROM results.reserves
    LEFT JOIN inputs.reserve_units USING (study, product_id, generator_id)
    UNION ALL BY NAME
    SELECT
        study, market, interval_start,
        'output with all reserve called is within its limits (MW)' AS rule,
        'generator ' || generator_id AS subject,
        greatest(-headroom_mw, -footroom_mw, 0) AS error
    FROM analytics.reserve_room
)

SELECT study, market, interval_start, rule, subject, error, power_mw AS tolerance
FROM errors
CROSS JOIN checks.tolerances;
