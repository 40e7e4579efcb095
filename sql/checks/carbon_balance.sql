-- The rows of `residuals.carbon_balance` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.carbon_balance AS
SELECT * FROM residuals.carbon_balance WHERE (error <= tolerance) IS NOT TRUE;
