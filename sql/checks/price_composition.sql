-- The rows of `residuals.price_composition` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.price_composition AS
SELECT * FROM residuals.price_composition WHERE (error <= tolerance) IS NOT TRUE;
