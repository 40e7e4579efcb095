-- The rows of `residuals.delivery` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.delivery AS
SELECT * FROM residuals.delivery WHERE (error <= tolerance) IS NOT TRUE;
