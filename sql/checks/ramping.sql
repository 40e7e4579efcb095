-- The rows of `residuals.ramping` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.ramping AS
SELECT * FROM residuals.ramping WHERE (error <= tolerance) IS NOT TRUE;
