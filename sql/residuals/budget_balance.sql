-- Consumers' payments equal generators' and stores' revenue, congestion and delivery rent, and the carbon
-- manager's receipts, with contracts' payments on both sides. One row a study, market and interval.
CREATE VIEW residuals.budget_balance AS
WITH cash_flows AS (
    SELECT study, market, interval_start, price * demand_mw AS usd_per_h
    FROM results.consumers
    UNION ALL
    SELECT study, market, interval_start, -price * dispatch_mw
    FROM results.generators
    UNION ALL
    SELECT study, market, interval_start, -rent_usd_per_h
    FROM analytics.interval_rents
    UNION ALL
    SELECT study, market, interval_start, -carbon_cost * emission_factor * assigned_mw
    FROM results.assignment
    UNION ALL
    SELECT study, market, interval_start, -revenue_usd_per_h
    FROM analytics.storage_results
    UNION ALL
    SELECT study, market, interval_start, -adjustment_difference * sent_mw
    FROM analytics.transfer_results
    UNION ALL
    SELECT study, market, interval_start, contracts_usd_per_h * CASE role WHEN 'consumer' THEN 1 ELSE -1 END
    FROM analytics.contract_payments
),

balances AS (
    SELECT study, market, interval_start, sum(usd_per_h) AS net, sum(abs(usd_per_h)) AS turnover
    FROM cash_flows
    GROUP BY ALL
)

SELECT
    study,
    market,
    interval_start,
    'money paid in equals money paid out ($/h)' AS rule,
    'market' AS subject,
    abs(net) AS error,
    money_usd_per_h + relative * turnover AS tolerance
FROM balances
CROSS JOIN checks.tolerances;
