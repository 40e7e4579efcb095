-- The emission factors that stores keep apart. Inflow and an opening level are carbon-free, so they add the
-- factor zero. One row a study and emission factor.
CREATE VIEW analytics.generated_classes AS
SELECT study, emission_factor FROM inputs.generators
UNION
SELECT study, 0 AS emission_factor
FROM inputs.storage
WHERE inflow_mw <> 0 OR inflow_series_id IS NOT NULL OR cycle <> 'day';
