-- At its price everyone already has its best quantity: the maximum at a positive margin, the minimum
-- at a negative one. The shadow prices in `ledger.margins` count in the margin, which proves it for the
-- whole day. One row a study, market, interval and consumer or offer step.
CREATE VIEW residuals.best_response AS
WITH margins AS (
    SELECT study, market, interval_start, generator_id, consumer_id, sum(margin_usd_per_mwh) AS other_margin
    FROM ledger.margins
    GROUP BY ALL
),

positions AS (
    SELECT
        study,
        market,
        interval_start,
        'generator ' || generator_id AS subject,
        price - cost_usd_per_mwh - carbon_tax * emission_factor
            - coalesce(extra_cost_usd_per_mwh, 0) + coalesce(other_margin, 0) AS margin,
        least(greatest(dispatch_mw, from_mw), to_mw) AS actual_mw,
        least(greatest(min_dispatch_mw, from_mw), to_mw) AS lowest_mw,
        least(greatest(max_dispatch_mw, from_mw), to_mw) AS highest_mw
    FROM analytics.generator_results
    JOIN inputs.offer_steps USING (study, generator_id)
    JOIN inputs.markets USING (study, market)
    LEFT JOIN analytics.varying_costs USING (study, interval_start, generator_id)
    LEFT JOIN margins USING (study, market, interval_start, generator_id)
    UNION ALL BY NAME
    SELECT
        study, market, interval_start,
        'consumer ' || consumer_id AS subject,
        utility - price + coalesce(other_margin, 0) AS margin,
        demand_mw + lost_mw AS actual_mw,
        min_demand_mw AS lowest_mw,
        max_demand_mw AS highest_mw
    FROM analytics.consumer_results
    LEFT JOIN margins USING (study, market, interval_start, consumer_id)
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
