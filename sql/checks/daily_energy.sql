-- The rows of `residuals.daily_energy` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.daily_energy AS
SELECT * FROM residuals.daily_energy WHERE (error <= tolerance) IS NOT TRUE;
