-- Who is assigned whose power. One row a study, market, interval, generator and consumer that have
-- any. It is large, so filter it by interval or consumer.
CREATE VIEW analytics.assignment AS
WITH supply_shares AS (
    SELECT
        study,
        market,
        interval_start,
        emission_factor,
        generator_id,
        fuel,
        dispatch_mw / sum(dispatch_mw)
            OVER (PARTITION BY study, market, interval_start, emission_factor) AS supply_share
    FROM results.generators
    JOIN inputs.generators AS units USING (study, generator_id)
    WHERE dispatch_mw > 0
),

demand_shares AS (
    SELECT
        study,
        market,
        interval_start,
        carbon_cost,
        consumer_id,
        demand_mw / sum(demand_mw)
            OVER (PARTITION BY study, market, interval_start, carbon_cost) AS demand_share
    FROM results.consumers
    JOIN analytics.market_bids USING (study, market, consumer_id)
    WHERE demand_mw > 0
)

SELECT
    study,
    market,
    interval_start,
    generator_id,
    consumer_id,
    fuel,
    emission_factor,
    assigned_mw * supply_share * demand_share AS assigned_mw
FROM results.assignment
JOIN demand_shares USING (study, market, interval_start, carbon_cost)
JOIN supply_shares USING (study, market, interval_start, emission_factor);
