-- Consumers' payments equal generators' revenue, congestion rent and the carbon manager's receipts.
-- One row a study, market and interval.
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
