-- Each consumer's emissions under all five methods. One row a study with accounts, market, interval
-- and consumer.
CREATE VIEW analytics.consumer_accounts AS
SELECT
    study,
    market,
    interval_start,
    consumer_id,
    energy_mwh,
    emissions_t AS assigned_t,
    energy_mwh * average_rate AS average_t,
    energy_mwh * flow_traced_rate AS flow_traced_t,
    energy_mwh * marginal_rate AS marginal_t,
    energy_mwh * shifted_marginal_rate AS shifted_marginal_t
FROM analytics.consumer_emissions
JOIN results.accounts USING (study, market, interval_start, consumer_id);
