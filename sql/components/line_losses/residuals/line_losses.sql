-- Each line loses at least what its flow explains, and at the market's prices no other flow or loss would gain more.
-- One row a study with losses, market, interval, rule and line or market.
CREATE VIEW residuals.line_losses AS
WITH lines AS MATERIALIZED (
    SELECT
        study, market, interval_start, branch_id, flow_mw, losses_mw, lost_power_price, resistance_per_mw,
        resistance_per_mw * flow_mw ^ 2 AS physical_mw,
        resistance_per_mw * greatest(max_flow_mw, -min_flow_mw) ^ 2 AS most_mw,
        shadow_price + marginal_loss_price AS flow_price,
        -- Without these caps, rounding noise on an unlimited line would count as infinite.
        greatest(coalesce(lowest_flow_mw, min_flow_mw), flow_mw - 1000) AS lowest_mw,
        least(coalesce(highest_flow_mw, max_flow_mw), flow_mw + 1000) AS highest_mw,
        least(greatest(
            flow_price / (2 * resistance_per_mw * greatest(lost_power_price, 1e-12)), lowest_mw
        ), highest_mw) AS best_flow_mw,
        if(lost_power_price > 0, resistance_per_mw * best_flow_mw ^ 2, least(most_mw, losses_mw + 1000)) AS best_losses_mw
    FROM analytics.branch_loss_results
    JOIN inputs.line_losses USING (study, branch_id)
    JOIN (SELECT study, branch_id, min_flow_mw, max_flow_mw FROM inputs.branches) USING (study, branch_id)
    LEFT JOIN analytics.varying_limits USING (study, interval_start, branch_id)
)

SELECT
    study, market, interval_start,
    'losses between those of its flow and of its rating (MW)' AS rule,
    'branch ' || branch_id AS subject,
    greatest(physical_mw - losses_mw, losses_mw - most_mw, 0) AS error,
    power_mw AS tolerance
FROM lines
CROSS JOIN checks.tolerances
UNION ALL
SELECT
    study, market, interval_start, 'no gain from another flow or loss ($/h)', 'branch ' || branch_id,
    greatest(flow_price * (best_flow_mw - flow_mw) - lost_power_price * (best_losses_mw - losses_mw), 0),
    money_usd_per_h
FROM lines
CROSS JOIN checks.tolerances
UNION ALL
SELECT
    study, market, interval_start, 'the stored invented losses are the lines'' (MW)', 'market',
    abs(invented_mw - unexplained_mw), power_mw
FROM (SELECT study, market, interval_start, sum(greatest(losses_mw - physical_mw, 0)) AS unexplained_mw FROM lines GROUP BY ALL)
JOIN results.relaxations USING (study, market, interval_start)
CROSS JOIN checks.tolerances;
