-- Output changes no faster than its limit within a day, and a change has a price only at that limit.
-- A start or a stop may move a unit by its minimum.
-- One row a study, market, interval after a day's first, rule and generator with a limit.
CREATE VIEW residuals.ramping AS
WITH changes AS (
    SELECT
        study, market, interval_start, generator_id,
        greatest(ramp_mw, (is_on <> was_on)::INTEGER * min_mw) AS ramp_mw,
        dispatch_mw - lag(dispatch_mw)
            OVER (PARTITION BY study, market, generator_id, interval_start::DATE ORDER BY interval_start)
            AS change_mw
    FROM results.generators
    JOIN inputs.ramps USING (study, generator_id)
    LEFT JOIN analytics.unit_switches USING (study, market, interval_start, generator_id)
    QUALIFY change_mw IS NOT NULL
)

SELECT
    study, market, interval_start,
    'change within the ramp limit (MW)' AS rule,
    'generator ' || generator_id AS subject,
    greatest(abs(change_mw) - ramp_mw, 0) AS error,
    power_mw AS tolerance
FROM changes
CROSS JOIN checks.tolerances
UNION ALL
SELECT
    study, market, interval_start, 'ramp price × distance from its limit is zero ($/h)',
    'generator ' || generator_id, abs(ramp_price * (ramp_mw - sign(ramp_price) * change_mw)), money_usd_per_h
FROM results.ramps
LEFT JOIN changes USING (study, market, interval_start, generator_id)
CROSS JOIN checks.tolerances
UNION ALL
SELECT
    study, market, min(interval_start), 'no loss over the day if it could stay at zero ($/h)',
    'generator ' || generator_id,
    greatest(avg(
        variable_cost_usd_per_h + tax_usd_per_h - costs.price * costs.dispatch_mw
        - coalesce(market_side_payment_usd_per_h, 0)
    ), 0),
    min(money_usd_per_h)
FROM analytics.generator_costs AS costs
JOIN inputs.ramps USING (study, generator_id)
JOIN analytics.generator_results USING (study, market, interval_start, generator_id)
LEFT JOIN analytics.side_payments USING (study, market, interval_start, generator_id)
ANTI JOIN inputs.commitment USING (study, generator_id)
CROSS JOIN checks.tolerances
GROUP BY study, market, generator_id, interval_start::DATE
HAVING max(min_dispatch_mw) = 0;
