-- Consumers' reactive demand, and what they pay the network for it.
-- One row a study with AC flow, market, interval and consumer that has any.
CREATE VIEW analytics.reactive_demand AS
SELECT
    study, market, interval_start, consumer_id, bus_id,
    mvar_per_mw * demand_mw AS demand_mvar,
    mvar_per_mw * reactive_price AS reactive_charge_usd_per_mwh,
    demand_mvar * reactive_price AS reactive_payment_usd_per_h
FROM results.consumers
JOIN inputs.consumers AS bids USING (study, consumer_id)
JOIN inputs.ac_buses AS limits USING (study, bus_id)
JOIN results.ac_buses USING (study, market, interval_start, bus_id)
WHERE kind = 'load' AND mvar_per_mw <> 0;
