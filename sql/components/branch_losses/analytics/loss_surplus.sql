-- Prices charge for marginal losses, which exceed the mean, so the network keeps a surplus beside the congestion rent.
-- With AC flow it includes consumers' payments for reactive power.
-- One row a study with losses or AC flow, market and feasible interval.
CREATE VIEW analytics.loss_surplus AS
WITH terms AS (
    SELECT study, market, interval_start, loss_surplus_usd_per_h AS usd_per_h FROM analytics.branch_loss_results
    UNION ALL
    SELECT study, market, interval_start, reactive_payment_usd_per_h FROM analytics.reactive_demand
    UNION ALL
    SELECT study, market, interval_start, (loss_adjustment - nodal_price) * shunt_losses_mw
    FROM analytics.ac_bus_results
    JOIN results.buses USING (study, market, interval_start, bus_id)
    JOIN analytics.loss_adjustments USING (study, market, interval_start)
    WHERE shunt_mw <> 0
)

SELECT study, market, interval_start, sum(usd_per_h) AS loss_surplus_usd_per_h
FROM terms
GROUP BY ALL;
