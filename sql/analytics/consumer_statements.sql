-- What each consumer takes, pays and is charged with. The other accounts are null unless the study
-- enables them. One row a study, market, hour in which a feasible interval starts, and consumer.
CREATE VIEW analytics.consumer_statements AS
SELECT
    study,
    market,
    hour_start,
    consumer_id,
    sum(used.energy_mwh) AS energy_mwh,
    coalesce(
        sum(used.price * used.energy_mwh) / nullif(sum(used.energy_mwh), 0),
        sum(used.price * duration_h) / sum(duration_h)
    ) AS price,
    sum(used.price * used.energy_mwh) AS payment_usd,
    sum(carbon_cost * emissions_t) AS carbon_cost_usd,
    sum(emissions_t) AS assigned_t,
    sum(used.energy_mwh * average_rate) AS average_t,
    sum(used.energy_mwh * flow_traced_rate) AS flow_traced_t,
    sum(used.energy_mwh * marginal_rate) AS marginal_t,
    sum(used.energy_mwh * shifted_marginal_rate) AS shifted_marginal_t,
    local_hour_start,
    sum(used.losses_mwh) AS losses_mwh,
    sum(used.losses_t) AS losses_t
FROM analytics.consumer_emissions AS used
JOIN analytics.clock USING (study, market, interval_start)
LEFT JOIN results.accounts USING (study, market, interval_start, consumer_id)
GROUP BY study, market, hour_start, local_hour_start, consumer_id;
