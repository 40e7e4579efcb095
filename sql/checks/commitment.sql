-- The rows of `residuals.commitment` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.commitment AS
SELECT * FROM residuals.commitment WHERE (error <= tolerance) IS NOT TRUE;
