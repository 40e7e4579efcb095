-- The rows of `residuals.storage_optimality` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.storage_optimality AS
SELECT * FROM residuals.storage_optimality WHERE (error <= tolerance) IS NOT TRUE;
