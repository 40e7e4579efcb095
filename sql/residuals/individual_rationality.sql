-- Nobody who could stay at zero makes a loss. A loss at a positive minimum is uplift, in
-- `analytics.settlement`. `checks.ramping` tests units with a ramp limit, over the day.
-- One row a study, market, interval and active participant with minimum zero.
CREATE VIEW residuals.individual_rationality AS
WITH generators AS (
    SELECT costs.*
    FROM analytics.generator_costs AS costs
    JOIN inputs.generators AS units USING (study, generator_id)
    ANTI JOIN inputs.commitment USING (study, generator_id)
    ANTI JOIN inputs.ramps USING (study, generator_id)
    LEFT JOIN inputs.series AS required
        ON required.study = costs.study
        AND required.interval_start = costs.interval_start
        AND required.series_id = units.min_series_id
    WHERE dispatch_mw <> 0 AND coalesce(required.value_mw, units.min_mw) = 0
),

losses AS (
    SELECT
        study, market, interval_start, 'generator ' || generator_id AS subject,
        variable_cost_usd_per_h + tax_usd_per_h - price * dispatch_mw AS loss
    FROM generators
    UNION ALL
    SELECT study, market, interval_start, 'consumer ' || consumer_id, (price - utility) * demand_mw
    FROM analytics.consumer_results
    ANTI JOIN (FROM inputs.daily_energy WHERE min_mw + min_share > 0) USING (study, consumer_id)
    WHERE demand_mw <> 0 AND min_demand_mw = 0
)

SELECT
    study,
    market,
    interval_start,
    'no loss ($/h)' AS rule,
    subject,
    greatest(loss, 0) AS error,
    money_usd_per_h AS tolerance
FROM losses
CROSS JOIN checks.tolerances;
