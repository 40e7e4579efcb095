-- The money of each contract. The buyer pays the strike price in place of the price of contracted power,
-- and is paid for what it releases to the pool. One row a study, market, interval and deliverable contract.
CREATE VIEW analytics.contract_results AS
WITH priced AS (
    SELECT
        deliveries.*,
        share * dispatch_mw AS contracted_mw,
        sellers.price AS seller_price,
        pool.carbon_adjustment AS pool_adjustment,
        sellers.price - sellers.carbon_adjustment + contract_price AS contracted_power_price
    FROM analytics.deliveries
    JOIN results.generators AS sellers USING (study, market, interval_start, generator_id)
    JOIN (FROM results.pool_prices WHERE NOT is_stored) AS pool
        USING (study, market, interval_start, region, emission_factor)
)

SELECT
    * EXCLUDE (contracted_power_price),
    coalesce(strike_price - contracted_power_price, 0) * contracted_mw AS strike_usd_per_h,
    (pool_adjustment - contract_price) * released_mw AS release_usd_per_h,
    contracted_power_price
FROM priced;
