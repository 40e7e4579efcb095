-- The rows of `residuals.best_response` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.best_response AS
SELECT * FROM residuals.best_response WHERE (error <= tolerance) IS NOT TRUE;
