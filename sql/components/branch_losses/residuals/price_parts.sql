-- Nodal prices are one energy price on each island, plus what shadow prices and marginal losses add along the flows.
-- One row a study with losses or AC flow, market, interval and rule.
CREATE VIEW residuals.price_parts AS
WITH across AS MATERIALIZED (
    SELECT
        study, market, interval_start, from_bus_id, to_bus_id, susceptance_mw_per_rad AS susceptance,
        at_to.energy_price - at_from.energy_price AS energy_step,
        at_to.congestion_price - at_from.congestion_price - shadow_price AS congestion_rest,
        at_to.loss_price - at_from.loss_price - coalesce(marginal_loss_price, 0) AS loss_rest
    FROM results.branches
    JOIN inputs.branches AS lines USING (study, branch_id)
    LEFT JOIN results.branch_losses USING (study, market, interval_start, branch_id)
    JOIN analytics.price_parts AS at_from USING (study, market, interval_start)
    JOIN analytics.price_parts AS at_to USING (study, market, interval_start)
    WHERE kind = 'ac' AND at_from.bus_id = from_bus_id AND at_to.bus_id = to_bus_id
),

-- What is left of each part may only circulate, so it adds up to zero at every bus.
buses AS (
    SELECT
        study, market, interval_start,
        max(abs(energy_step)) AS energy_error,
        abs(sum(side * susceptance * congestion_rest)) / sum(abs(susceptance)) AS congestion_error,
        abs(sum(side * susceptance * loss_rest)) / sum(abs(susceptance)) AS loss_error
    FROM across
    CROSS JOIN (VALUES (1), (-1)) AS ends (side)
    GROUP BY study, market, interval_start, if(side = 1, from_bus_id, to_bus_id)
),

errors AS (
    SELECT
        study, market, interval_start,
        unnest([
            'one energy price at both ends of every AC branch ($/MWh)',
            'shadow prices explain the congestion part ($/MWh)',
            'marginal losses explain the loss part ($/MWh)'
        ]) AS rule,
        unnest([energy_error, congestion_error, loss_error]) AS error
    FROM (SELECT study, market, interval_start, max(COLUMNS('_error$')) FROM buses GROUP BY ALL)
    UNION ALL
    SELECT
        study, market, interval_start, 'both parts are zero for the mean consumer ($/MWh)',
        abs(sum(loss_share * congestion_price)) + abs(sum(loss_share * loss_price))
    FROM results.losses
    JOIN inputs.consumers USING (study, consumer_id)
    JOIN results.price_parts USING (study, market, interval_start, bus_id)
    GROUP BY study, market, interval_start
)

SELECT study, market, interval_start, rule, 'network' AS subject, error, price_usd_per_mwh AS tolerance
FROM errors
CROSS JOIN checks.tolerances;
