-- Corollary IV.4: the adjustments of consumers served by one generator differ by its emission factor
-- times their difference in carbon cost. One row a study, market, interval, region and supply class.
CREATE VIEW residuals.shared_generator AS
SELECT
    study,
    market,
    interval_start,
    'adjustment + carbon cost × emission factor equal for all it serves ($/MWh)' AS rule,
    'emission factor ' || emission_factor AS subject,
    max(coalesce(highest_adjustment, lowest_adjustment) + carbon_cost * emission_factor)
        - min(lowest_adjustment + carbon_cost * emission_factor) AS error,
    price_usd_per_mwh AS tolerance
FROM analytics.pool_assignment
JOIN analytics.demand_classes USING (study, market, interval_start, region, carbon_cost)
CROSS JOIN checks.tolerances
WHERE assigned_mw > smallest_served_mw
GROUP BY study, market, interval_start, region, is_stored, emission_factor, price_usd_per_mwh;
