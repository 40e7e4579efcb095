-- The carbon adjustment of lost power, which is that of the consumers who answer for it.
-- One row a study with lossy branches, market and feasible interval.
CREATE VIEW analytics.loss_adjustments AS
SELECT study, market, interval_start, sum(loss_share * carbon_adjustment) AS loss_adjustment
FROM results.losses
JOIN results.consumers USING (study, market, interval_start, consumer_id)
GROUP BY ALL;
