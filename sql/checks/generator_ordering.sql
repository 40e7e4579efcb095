-- The rows of `residuals.generator_ordering` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.generator_ordering AS
SELECT * FROM residuals.generator_ordering WHERE (error <= tolerance) IS NOT TRUE;
