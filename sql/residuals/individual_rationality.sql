-- Nobody who could stay at zero makes a loss. A loss at a positive minimum is uplift, in
-- `analytics.settlement`. Those in `ledger.linked_participants` are left to their components' checks.
-- One row a study, market, interval and active participant with minimum zero.
CREATE VIEW residuals.individual_rationality AS
WITH losses AS (
    SELECT
        study, market, interval_start,
        'generator ' || generator_id AS subject,
        variable_cost_usd_per_h + tax_usd_per_h + allowance_cost_usd_per_h - price * dispatch_mw
            - coalesce(market_side_payment_usd_per_h, 0) AS loss
    FROM analytics.generator_costs
    JOIN (SELECT study, generator_id, min_mw, min_series_id AS series_id FROM inputs.generators)
        USING (study, generator_id)
    ANTI JOIN ledger.linked_participants USING (study, generator_id)
    LEFT JOIN inputs.series USING (study, interval_start, series_id)
    LEFT JOIN analytics.side_payments USING (study, market, interval_start, generator_id)
    WHERE dispatch_mw <> 0 AND coalesce(value_mw, min_mw) = 0
    UNION ALL BY NAME
    SELECT
        study, market, interval_start,
        'consumer ' || consumer_id AS subject,
        (price - utility) * demand_mw + coalesce(market_side_payment_usd_per_h, 0) AS loss
    FROM analytics.consumer_results
    ANTI JOIN ledger.linked_participants USING (study, consumer_id)
    LEFT JOIN analytics.side_payments USING (study, market, interval_start, consumer_id)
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
