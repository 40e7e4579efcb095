-- Theorem IV.2: a higher carbon cost never has a higher adjustment, and equal costs have equal
-- ones. One row a study, market, interval, region and carbon cost.
CREATE VIEW residuals.consumer_ordering AS
SELECT
    study,
    market,
    interval_start,
    'adjustment at most that of any consumer who bids as much or less ($/MWh)' AS rule,
    'carbon cost ' || carbon_cost AS subject,
    highest_adjustment - min(lowest_adjustment)
        OVER (PARTITION BY study, market, interval_start, region ORDER BY carbon_cost) AS error,
    price_usd_per_mwh AS tolerance
FROM analytics.demand_classes
CROSS JOIN checks.tolerances
QUALIFY highest_adjustment IS NOT NULL;
