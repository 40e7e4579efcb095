-- What each participant trades, pays or is paid, and keeps. One row a study, market, interval and participant.
CREATE VIEW ledger.positions AS
SELECT
    study, market, interval_start, price, tax_usd_per_h, allowance_cost_usd_per_h,
    'generator' AS role,
    generator_id AS participant_id,
    dispatch_mw AS power_mw,
    price * dispatch_mw + coalesce(side_payment_usd_per_h, 0) AS payment_usd_per_h,
    payment_usd_per_h - variable_cost_usd_per_h - tax_usd_per_h - allowance_cost_usd_per_h AS surplus_usd_per_h,
    price * dispatch_mw + coalesce(market_side_payment_usd_per_h, 0) - variable_cost_usd_per_h - tax_usd_per_h
        - allowance_cost_usd_per_h AS market_surplus_usd_per_h
FROM analytics.generator_costs
LEFT JOIN analytics.side_payments USING (study, market, interval_start, generator_id)
UNION ALL BY NAME
SELECT
    study, market, interval_start, price,
    'consumer' AS role,
    consumer_id AS participant_id,
    demand_mw AS power_mw,
    price * demand_mw + coalesce(side_payment_usd_per_h, 0) AS payment_usd_per_h,
    (utility - price) * demand_mw - coalesce(side_payment_usd_per_h, 0) AS surplus_usd_per_h,
    (utility - price) * demand_mw - coalesce(market_side_payment_usd_per_h, 0) AS market_surplus_usd_per_h
FROM results.consumers
JOIN inputs.consumers AS bids USING (study, consumer_id)
LEFT JOIN analytics.side_payments USING (study, market, interval_start, consumer_id);
