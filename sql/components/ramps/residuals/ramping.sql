-- Output changes no faster than its limits, and a change has a price only at a limit. A start and a stop have limits
-- of their own. One row a study, market, interval that has one before it, rule and generator with a limit.
CREATE VIEW residuals.ramping AS
WITH changes AS (
    FROM analytics.ramp_changes WHERE change_mw IS NOT NULL
)

SELECT
    study, market, interval_start,
    'change within the ramp limit (MW)' AS rule,
    'generator ' || generator_id AS subject,
    greatest(change_mw - most_rise_mw, -change_mw - most_fall_mw, 0) AS error,
    power_mw AS tolerance
FROM changes
CROSS JOIN checks.tolerances
UNION ALL
SELECT
    study, market, interval_start, 'ramp price × distance from its limit is zero ($/h)',
    'generator ' || generator_id,
    abs(ramp_price * if(ramp_price > 0, most_rise_mw - change_mw, most_fall_mw + change_mw)),
    money_usd_per_h
FROM results.ramps
LEFT JOIN changes USING (study, market, interval_start, generator_id)
CROSS JOIN checks.tolerances
UNION ALL
SELECT
    study, market, min(interval_start), 'no loss over the day if it could stay at zero ($/h)',
    'generator ' || generator_id,
    greatest(weighted_avg(
        variable_cost_usd_per_h + tax_usd_per_h + allowance_cost_usd_per_h - costs.price * costs.dispatch_mw
        - coalesce(market_side_payment_usd_per_h, 0),
        duration_h
    ), 0),
    min(money_usd_per_h)
FROM analytics.generator_costs AS costs
JOIN inputs.ramps USING (study, generator_id)
JOIN analytics.generator_results USING (study, market, interval_start, generator_id)
LEFT JOIN analytics.side_payments USING (study, market, interval_start, generator_id)
JOIN analytics.clock USING (study, market, interval_start)
ANTI JOIN inputs.commitment USING (study, generator_id)
-- With windows, the days beside it may hold a unit to a loss.
ANTI JOIN inputs.windows USING (study)
CROSS JOIN checks.tolerances
GROUP BY study, market, generator_id, day
HAVING max(min_dispatch_mw) = 0;
