-- The rows of `residuals.contract_money` that exceed their tolerance. Empty when all is well.
CREATE VIEW checks.contract_money AS
SELECT * FROM residuals.contract_money WHERE (error <= tolerance) IS NOT TRUE;
