-- Each consumer's yearly footprint under all five methods, beside the carbon cost that it bids.
-- One row a study with accounts, year, market and consumer.
CREATE VIEW analytics.consumer_footprints AS
WITH footprints AS (
    SELECT
        study,
        year(local_start) AS year,
        market,
        consumer_id,
        sum(energy_mwh) AS energy_mwh,
        sum(assigned_t) AS assigned_t,
        sum(average_t) AS average_t,
        sum(flow_traced_t) AS flow_traced_t,
        sum(marginal_t) AS marginal_t,
        sum(shifted_marginal_t) AS shifted_marginal_t
    FROM analytics.consumer_accounts
    JOIN analytics.clock USING (study, market, interval_start)
    GROUP BY ALL
)

SELECT footprints.*, bus_id, carbon_cost
FROM footprints
JOIN inputs.consumers USING (study, consumer_id);
