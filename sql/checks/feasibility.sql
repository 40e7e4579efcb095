-- The rows of `residuals.feasibility` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.feasibility AS
SELECT * FROM residuals.feasibility WHERE (error <= tolerance) IS NOT TRUE;
