-- The rows of `residuals.individual_rationality` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.individual_rationality AS
SELECT * FROM residuals.individual_rationality WHERE (error <= tolerance) IS NOT TRUE;
