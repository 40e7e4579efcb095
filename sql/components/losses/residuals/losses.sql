-- All power lost in branches is shared among consumers by their baseline demand.
-- One row a study with lossy branches, market, interval, rule and consumer or market.
CREATE VIEW residuals.losses AS
WITH lost AS (
    SELECT study, market, interval_start, sum(losses_mw) AS all_losses_mw
    FROM (
        SELECT study, market, interval_start, losses_mw FROM analytics.link_results WHERE efficiency <> 1
        UNION ALL
        SELECT study, market, interval_start, losses_mw FROM results.branch_losses
        UNION ALL
        SELECT study, market, interval_start, shunt_losses_mw FROM analytics.ac_bus_results
    )
    GROUP BY ALL
),

shares AS (
    SELECT
        study, market, interval_start, consumer_id, loss_share, losses_mw,
        -- A generator's range below zero is no demand.
        if(kind = 'generator', 0, min_demand_mw + max_demand_mw) / 2 AS baseline_mw,
        sum(baseline_mw) OVER (PARTITION BY study, market, interval_start) AS all_baseline_mw
    FROM results.losses
    JOIN analytics.consumer_results USING (study, market, interval_start, consumer_id)
    JOIN (SELECT study, consumer_id, kind FROM inputs.consumers) USING (study, consumer_id)
),

errors AS (
    SELECT
        study, market, interval_start,
        unnest(['its share is that of its baseline demand (MW)', 'it answers for its share of the losses (MW)']) AS rule,
        'consumer ' || consumer_id AS subject,
        unnest([abs(loss_share * all_baseline_mw - baseline_mw), abs(losses_mw - loss_share * all_losses_mw)]) AS error
    FROM shares
    LEFT JOIN lost USING (study, market, interval_start)
    UNION ALL
    SELECT
        study, market, interval_start, 'the total is the sum of the branches'' losses (MW)', 'market',
        abs(losses_mwh / duration_h - all_losses_mw)
    FROM lost
    JOIN results.intervals USING (study, market, interval_start)
)

SELECT errors.*, power_mw AS tolerance
FROM errors
CROSS JOIN checks.tolerances;
