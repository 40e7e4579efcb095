-- The rows of `residuals.stored_totals` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.stored_totals AS
SELECT * FROM residuals.stored_totals WHERE (error <= tolerance) IS NOT TRUE;
