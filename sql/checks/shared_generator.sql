-- The rows of `residuals.shared_generator` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.shared_generator AS
SELECT * FROM residuals.shared_generator WHERE (error <= tolerance) IS NOT TRUE;
