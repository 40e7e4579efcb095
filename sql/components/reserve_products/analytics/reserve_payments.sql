-- What generators are paid for the reserve that they hold. `analytics.settlement` includes it.
-- One row a study, market, interval, product and generator that holds some of it.
CREATE VIEW analytics.reserve_payments AS
SELECT
    study, market, interval_start, product_id, generator_id, reserve_mw,
    price AS reserve_price,
    price * reserve_mw AS payment_usd_per_h
FROM results.reserves
JOIN results.reserve_prices USING (study, market, interval_start, product_id);
