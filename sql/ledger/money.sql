-- Money paid into the market, which sums to zero in each interval. One row a study, market, interval and entry.
CREATE VIEW ledger.money AS
SELECT study, market, interval_start, price * demand_mw AS paid_in_usd_per_h
FROM results.consumers
UNION ALL BY NAME
SELECT study, market, interval_start, -price * dispatch_mw AS paid_in_usd_per_h
FROM results.generators
UNION ALL BY NAME
SELECT study, market, interval_start, -rent_usd_per_h AS paid_in_usd_per_h
FROM analytics.interval_rents
UNION ALL BY NAME
SELECT study, market, interval_start, -link_cost_usd_per_h AS paid_in_usd_per_h
FROM analytics.link_results
UNION ALL BY NAME
SELECT study, market, interval_start, -carbon_cost * emission_factor * assigned_mw AS paid_in_usd_per_h
FROM results.assignment
UNION ALL BY NAME
SELECT study, market, interval_start, if(consumer_id IS NULL, -1, 1) * side_payment_usd_per_h AS paid_in_usd_per_h
FROM analytics.side_payments;
