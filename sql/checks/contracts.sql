-- The rows of `residuals.contracts` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.contracts AS
SELECT * FROM residuals.contracts WHERE (error <= tolerance) IS NOT TRUE;
