-- Theorem IV.2: a lower emission factor never has a lower adjustment, and equal factors have
-- equal ones. One row a study, market, interval and emission factor.
CREATE VIEW residuals.generator_ordering AS
SELECT
    study,
    market,
    interval_start,
    'adjustment at most that of any generator as clean or cleaner ($/MWh)' AS rule,
    'emission factor ' || emission_factor AS subject,
    highest_adjustment - min(lowest_adjustment)
        OVER (PARTITION BY study, market, interval_start ORDER BY emission_factor) AS error,
    price_usd_per_mwh AS tolerance
FROM analytics.generator_classes
CROSS JOIN checks.tolerances;
