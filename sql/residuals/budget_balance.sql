-- Consumers' payments equal everyone else's receipts: generators' and stores' revenue, rents, and the carbon
-- manager's receipts, with side payments on both sides. One row a study, market and interval.
CREATE VIEW residuals.budget_balance AS
SELECT
    study, market, interval_start,
    'money paid in equals money paid out ($/h)' AS rule,
    'market' AS subject,
    abs(net) AS error,
    money_usd_per_h + relative * turnover AS tolerance
FROM (
    SELECT
        study, market, interval_start,
        sum(paid_in_usd_per_h) AS net,
        sum(abs(paid_in_usd_per_h)) AS turnover
    FROM ledger.money
    GROUP BY ALL
)
CROSS JOIN checks.tolerances;
