-- The tonnes of `analytics.real_savings` by interval. One row a study, other market and comparable interval.
-- Stores carry tonnes between intervals, so with stores claimed less moved equals real only over whole days.
CREATE VIEW analytics.interval_savings AS
WITH assigned AS (
    SELECT
        study,
        market,
        interval_start,
        sum(energy_mwh) AS demand_mwh,
        sum(CASE WHEN bids.carbon_cost > 0 THEN energy_mwh ELSE 0 END) AS bidders_mwh,
        sum(CASE WHEN bids.carbon_cost > 0 THEN emissions_t ELSE 0 END) AS bidders_t,
        sum(CASE WHEN bids.carbon_cost > 0 THEN 0 ELSE emissions_t END) AS others_t,
        sum(bids.carbon_cost * emissions_t) AS carbon_cost_at_bids_usd
    FROM analytics.consumer_emissions
    JOIN inputs.consumers AS bids USING (study, consumer_id)
    GROUP BY study, market, interval_start
),

markets AS (
    SELECT assigned.*, duration_h, emissions_t
    FROM assigned
    JOIN analytics.interval_totals USING (study, market, interval_start)
    WHERE is_comparable
),

-- A window reads the consumers' results once, where a join of the markets would read them twice.
beside_standard AS (
    SELECT *, any_value(markets) FILTER (market = 'standard') OVER (PARTITION BY study, interval_start) AS standard
    FROM markets
)

SELECT
    study,
    market,
    interval_start,
    duration_h,
    standard.bidders_t - bidders_t AS claimed_t,
    others_t - standard.others_t AS moved_t,
    standard.emissions_t - emissions_t AS real_t,
    standard.bidders_mwh AS standard_bidders_mwh,
    standard.demand_mwh AS standard_demand_mwh,
    demand_mwh,
    standard.carbon_cost_at_bids_usd AS standard_carbon_cost_at_bids_usd,
    carbon_cost_at_bids_usd
FROM beside_standard
WHERE market <> 'standard';
