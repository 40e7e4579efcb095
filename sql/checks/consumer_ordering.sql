-- The rows of `residuals.consumer_ordering` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.consumer_ordering AS
SELECT * FROM residuals.consumer_ordering WHERE (error <= tolerance) IS NOT TRUE;
