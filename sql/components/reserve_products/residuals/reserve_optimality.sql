-- At the prices of reserve, no generator gains by holding another amount, and a shortage is the cheapest way
-- to meet what is left. With `checks.best_response` this proves energy and reserve optimal together.
-- One row a study, market, interval, rule and subject.
CREATE VIEW residuals.reserve_optimality AS
WITH units AS (
    SELECT
        study, market, interval_start, generator_id, headroom_mw, footroom_mw,
        max_dispatch_mw - min_dispatch_mw AS range_mw,
        coalesce(headroom_price, 0) AS headroom_price,
        coalesce(footroom_price, 0) AS footroom_price
    FROM analytics.reserve_room
    FULL JOIN results.reserve_margins USING (study, market, interval_start, generator_id)
),

offers AS (
    SELECT
        study, market, interval_start, generator_id, product_id,
        reserve_price - if(direction = 'up', headroom_price, footroom_price) AS margin,
        coalesce(reserve_mw, 0) AS held_mw,
        least(max_mw, range_mw) AS highest_mw
    FROM units
    JOIN inputs.reserve_units USING (study, generator_id)
    JOIN analytics.reserve_results USING (study, market, interval_start, product_id)
    LEFT JOIN results.reserves USING (study, market, interval_start, product_id, generator_id)
),

errors AS (
    SELECT
        study, market, interval_start,
        'no gain from holding another amount ($/h)' AS rule,
        'generator ' || generator_id AS subject,
        max(greatest(margin * (highest_mw - held_mw), -margin * held_mw)) AS error
    FROM offers
    GROUP BY ALL
    UNION ALL BY NAME
    SELECT
        study, market, interval_start,
        'room has a price only where none is left, and never a negative one ($/h)' AS rule,
        'generator ' || generator_id AS subject,
        abs(headroom_price * headroom_mw) + abs(footroom_price * footroom_mw)
            - least(headroom_price, footroom_price, 0) * range_mw AS error
    FROM units
    UNION ALL BY NAME
    SELECT
        study, market, interval_start,
        'the price is at most the shortage cost, and equals it in a shortage ($/h)' AS rule,
        'product ' || product_id AS subject,
        greatest(
            (reserve_price - shortage_cost) * (required_mw - shortage_mw),
            (shortage_cost - reserve_price) * shortage_mw
        ) AS error
    FROM analytics.reserve_results
)

SELECT study, market, interval_start, rule, subject, error, money_usd_per_h AS tolerance
FROM errors
CROSS JOIN checks.tolerances;
