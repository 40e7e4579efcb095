-- The rows of `residuals.carbon_manager_optimality` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.carbon_manager_optimality AS
SELECT * FROM residuals.carbon_manager_optimality WHERE (error <= tolerance) IS NOT TRUE;
