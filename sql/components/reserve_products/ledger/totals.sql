SELECT study, market, interval_start, shortage_cost * shortage_mw AS penalty_usd_per_h
FROM results.reserve_prices
JOIN inputs.reserve_products USING (study, product_id);
