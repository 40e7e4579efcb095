-- A seller earns the strike price on what it sold and the pool's price on the rest, and a buyer pays the
-- strike price, congestion and its carbon cost, less what released power earns in the pool. These sums do not
-- use the shadow price of a contract with a strike price. One row a study, market, interval and party.
CREATE VIEW residuals.contract_money AS
WITH contracts AS (
    SELECT
        deliveries.*,
        delivered_mw + released_mw AS sold_mw,
        nodal_price AS seller_nodal_price,
        nodal_price + carbon_adjustment AS pool_price,
        coalesce(strike_price, nodal_price + contract_price) AS agreed_price
    FROM analytics.deliveries
    JOIN (SELECT study, generator_id, bus_id FROM inputs.generators) USING (study, generator_id)
    JOIN results.buses USING (study, market, interval_start, bus_id)
    JOIN (FROM results.pool_prices WHERE NOT is_stored) USING (study, market, interval_start, region, emission_factor)
),

parties AS (
    SELECT
        study,
        market,
        interval_start,
        'generator' AS role,
        generator_id::VARCHAR AS participant_id,
        min(price * dispatch_mw) AS market_usd_per_h,
        sum(agreed_price * sold_mw) + min(pool_price) * (min(dispatch_mw) - sum(sold_mw)) AS due_usd_per_h
    FROM contracts
    JOIN results.generators USING (study, market, interval_start, generator_id)
    GROUP BY study, market, interval_start, generator_id
    UNION ALL BY NAME
    SELECT
        study,
        market,
        interval_start,
        'consumer' AS role,
        consumer_id::VARCHAR AS participant_id,
        min(price * demand_mw) AS market_usd_per_h,
        sum(agreed_price * sold_mw - pool_price * released_mw)
            + sum((nodal_price - seller_nodal_price + carbon_cost * emission_factor) * delivered_mw)
            + min(price) * (min(demand_mw) - sum(delivered_mw)) AS due_usd_per_h
    FROM contracts
    JOIN results.consumers USING (study, market, interval_start, consumer_id)
    JOIN analytics.market_bids USING (study, market, consumer_id)
    JOIN results.buses USING (study, market, interval_start, bus_id)
    GROUP BY study, market, interval_start, consumer_id
)

SELECT
    study,
    market,
    interval_start,
    'settled as the contracts say ($/h)' AS rule,
    role || ' ' || participant_id AS subject,
    abs(market_usd_per_h + contracts_usd_per_h - due_usd_per_h) AS error,
    money_usd_per_h + relative * abs(due_usd_per_h) AS tolerance
FROM parties
LEFT JOIN analytics.contract_payments USING (study, market, interval_start, role, participant_id)
CROSS JOIN checks.tolerances;
