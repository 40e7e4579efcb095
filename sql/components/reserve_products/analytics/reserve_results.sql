-- Each product's requirement, shortage and price. One row a study, market, feasible interval and product.
CREATE VIEW analytics.reserve_results AS
SELECT
    study, market, interval_start, product_id, direction,
    requirement_mw + coalesce(value_mw, 0) AS required_mw,
    shortage_mw,
    price AS reserve_price,
    shortage_cost
FROM results.reserve_prices
JOIN inputs.reserve_products USING (study, product_id)
LEFT JOIN inputs.series USING (study, interval_start, series_id);
