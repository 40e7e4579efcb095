-- The rows of `residuals.budget_balance` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.budget_balance AS
SELECT * FROM residuals.budget_balance WHERE (error <= tolerance) IS NOT TRUE;
