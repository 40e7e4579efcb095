-- A contract passes on its share and no more, its buyer releases only what it may, and neither keeping nor
-- releasing could gain. One row a study, market, interval, rule and contract.
CREATE VIEW residuals.contracts AS
WITH contracts AS (
    SELECT
        contracts.*,
        share * max_dispatch_mw AS offered_mw,
        offered_mw * greatest(1 - min_demand_mw / nullif(sum(offered_mw) OVER buyer, 0), 0) AS most_released_mw,
        sum(delivered_mw) OVER buyer - demand_mw - coalesce(losses_mw, 0) AS excess_mw,
        contract_price + buyers.carbon_adjustment + carbon_cost * contracts.emission_factor AS keeping_loss,
        pool_adjustment - contract_price AS releasing_gain,
        sellers.carbon_adjustment - pool_adjustment + sum(share * releasing_gain) OVER seller AS unexplained
    FROM analytics.contract_results AS contracts
    JOIN analytics.generator_results AS sellers USING (study, market, interval_start, generator_id)
    JOIN analytics.consumer_results AS buyers USING (study, market, interval_start, consumer_id)
    LEFT JOIN results.losses USING (study, market, interval_start, consumer_id)
    WINDOW
        buyer AS (PARTITION BY study, market, interval_start, consumer_id),
        seller AS (PARTITION BY study, market, interval_start, generator_id)
),

tests AS (
    SELECT
        study, market, interval_start, 'contract of ' || consumer_id || ' with ' || generator_id AS subject,
        unnest([
            ('delivered and released make the share (MW)', abs(delivered_mw + released_mw - contracted_mw), power_mw),
            (
                'released and delivered within their limits (MW)',
                greatest(-delivered_mw, -released_mw, released_mw - most_released_mw, excess_mw, 0),
                power_mw
            ),
            (
                'no gain from keeping or releasing more ($/MWh)',
                greatest(
                    CASE WHEN delivered_mw > smallest_served_mw THEN abs(keeping_loss) ELSE -keeping_loss END,
                    CASE WHEN released_mw > smallest_served_mw THEN -releasing_gain END,
                    CASE WHEN released_mw < most_released_mw - smallest_served_mw THEN releasing_gain END,
                    0
                ),
                price_usd_per_mwh
            ),
            ('the seller''s adjustment is the pool''s and its contracts'' ($/MWh)', abs(unexplained), price_usd_per_mwh)
        ]::STRUCT(rule VARCHAR, error DOUBLE, tolerance DOUBLE)[]) AS test
    FROM contracts
    CROSS JOIN checks.tolerances
)

SELECT study, market, interval_start, test.rule, subject, test.error, test.tolerance FROM tests;
