-- The rows of `residuals.completeness` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.completeness AS
SELECT * FROM residuals.completeness WHERE (error <= tolerance) IS NOT TRUE;
