-- At its price everyone already has its best quantity: the maximum at a positive margin, the minimum
-- at a negative one. One row a study, market, interval and consumer or offer step.
CREATE VIEW residuals.best_response AS
WITH positions AS (
    SELECT
        study,
        market,
        interval_start,
        'generator ' || generator_id AS subject,
        price - cost_usd_per_mwh - carbon_tax * emission_factor AS margin,
        least(greatest(dispatch_mw, from_mw), to_mw) AS actual_mw,
        least(greatest(min_dispatch_mw, from_mw), to_mw) AS lowest_mw,
        least(greatest(max_dispatch_mw, from_mw), to_mw) AS highest_mw
    FROM analytics.generator_results
    JOIN inputs.offer_steps USING (study, generator_id)
    JOIN inputs.markets USING (study, market)
    UNION ALL
    SELECT
        study, market, interval_start, 'consumer ' || consumer_id,
        utility - price, demand_mw, min_demand_mw, max_demand_mw
    FROM analytics.consumer_results
)

SELECT
    study,
    market,
    interval_start,
    'no gain from another quantity ($/h)' AS rule,
    subject,
    greatest(margin * (highest_mw - actual_mw), margin * (lowest_mw - actual_mw)) AS error,
    money_usd_per_h AS tolerance
FROM positions
CROSS JOIN checks.tolerances;
