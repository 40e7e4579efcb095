-- Corollary IV.3: the adjustments of generators that serve one consumer differ by that consumer's
-- carbon cost times their difference in emission factor. One row a study, market, interval, region and carbon cost.
CREATE VIEW residuals.shared_consumer AS
SELECT
    study,
    market,
    interval_start,
    'adjustment + carbon cost × emission factor equal for all who serve it ($/MWh)' AS rule,
    'carbon cost ' || carbon_cost AS subject,
    max(highest_adjustment + carbon_cost * emission_factor)
        - min(lowest_adjustment + carbon_cost * emission_factor) AS error,
    price_usd_per_mwh AS tolerance
FROM analytics.pool_assignment
JOIN analytics.supply_classes USING (study, market, interval_start, region, is_stored, emission_factor)
CROSS JOIN checks.tolerances
WHERE assigned_mw > smallest_served_mw
GROUP BY study, market, interval_start, region, carbon_cost, price_usd_per_mwh;
