-- The rows of `residuals.transmission_optimality` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.transmission_optimality AS
SELECT * FROM residuals.transmission_optimality WHERE (error <= tolerance) IS NOT TRUE;
