-- The rows of `residuals.storage_levels` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.storage_levels AS
SELECT * FROM residuals.storage_levels WHERE (error <= tolerance) IS NOT TRUE;
