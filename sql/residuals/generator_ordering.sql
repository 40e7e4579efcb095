-- Theorem IV.2: a lower emission factor never has a lower adjustment, and equal factors have
-- equal ones. One row a study, market, interval, region and supply class. Generated and stored power
-- are compared too, but for classes that stores take whole, which may earn more than the pool pays.
CREATE VIEW residuals.generator_ordering AS
SELECT
    study,
    market,
    interval_start,
    'adjustment at most that of any generator as clean or cleaner ($/MWh)' AS rule,
    'emission factor ' || emission_factor AS subject,
    highest_adjustment - min(lowest_adjustment)
        OVER (PARTITION BY study, market, interval_start, region, is_stored ORDER BY emission_factor) AS error,
    price_usd_per_mwh AS tolerance
FROM analytics.supply_classes
CROSS JOIN checks.tolerances
UNION ALL
SELECT
    study,
    market,
    interval_start,
    'adjustment at most that of any stored or generated power as clean or cleaner ($/MWh)',
    'emission factor ' || emission_factor,
    highest_adjustment - min(lowest_adjustment)
        OVER (PARTITION BY study, market, interval_start, region ORDER BY emission_factor),
    price_usd_per_mwh
FROM analytics.supply_classes
CROSS JOIN checks.tolerances
WHERE study IN (SELECT study FROM inputs.storage) AND (is_stored OR pool_mw > smallest_served_mw);
