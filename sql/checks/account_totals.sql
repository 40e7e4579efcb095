-- The rows of `residuals.account_totals` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.account_totals AS
SELECT * FROM residuals.account_totals WHERE (error <= tolerance) IS NOT TRUE;
