-- The rows of `residuals.shared_consumer` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.shared_consumer AS
SELECT * FROM residuals.shared_consumer WHERE (error <= tolerance) IS NOT TRUE;
