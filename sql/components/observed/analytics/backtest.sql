-- How well the standard market matches what was observed, over the periods that have both.
-- One row a study and observed quantity.
CREATE VIEW analytics.backtest AS
SELECT study, quantity, modelled, observed, error_pct, mean_absolute_error, correlation, hours
FROM analytics.backtest_weeks
WHERE weeks = 'all';
