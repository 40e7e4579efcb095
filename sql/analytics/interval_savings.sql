-- The tonnes of `analytics.real_savings` by interval. One row a study, other market and comparable interval.
CREATE VIEW analytics.interval_savings AS
-- These are the tonnes of `analytics.consumer_emissions`. Adding them up by class reads far fewer rows.
-- The carbon-aware market stores its assignment by bid.
WITH by_bid AS (
    SELECT
        study,
        market,
        interval_start,
        sum(assigned_mw) AS demand_mw,
        sum(assigned_mw * emission_factor) AS all_t_per_h,
        sum(if(carbon_cost > 0, assigned_mw, 0)) AS bidders_mw,
        sum(if(carbon_cost > 0, assigned_mw * emission_factor, 0)) AS bidders_t_per_h,
        sum(carbon_cost * assigned_mw * emission_factor) AS at_bids_usd_per_h
    FROM results.assignment
    WHERE market = 'carbon_aware'
    GROUP BY study, market, interval_start
),

-- In any other market a consumer gets its own contracts' power and its region's one mix.
without_bids AS (
    SELECT
        study,
        market,
        interval_start,
        bids.carbon_cost,
        demand_mw,
        pool_mw * coalesce(intensity_t_per_mwh, 0) + delivered_t_per_h AS t_per_h
    FROM analytics.consumer_pools
    JOIN inputs.consumers AS bids USING (study, consumer_id)
    LEFT JOIN (
        SELECT * FROM analytics.pool_mixes WHERE market <> 'carbon_aware'
    ) USING (study, market, interval_start, region)
    WHERE market <> 'carbon_aware'
),

by_consumer AS (
    SELECT
        study,
        market,
        interval_start,
        sum(demand_mw) AS demand_mw,
        sum(t_per_h) AS all_t_per_h,
        sum(if(carbon_cost > 0, demand_mw, 0)) AS bidders_mw,
        sum(if(carbon_cost > 0, t_per_h, 0)) AS bidders_t_per_h,
        sum(carbon_cost * t_per_h) AS at_bids_usd_per_h
    FROM without_bids
    GROUP BY study, market, interval_start
),

-- A store takes in the carbon of what it charges, and gives up that of what it discharges.
by_store AS (
    SELECT
        study, market, interval_start,
        sum(emission_factor * charge_mw - discharge_factor * discharge_mw) AS kept_t_per_h
    FROM analytics.storage_flows
    GROUP BY ALL
),

-- An interval in which nobody consumes has no assignment.
markets AS (
    SELECT
        study,
        market,
        interval_start,
        duration_h,
        emissions_t,
        -- The assignment covers the power lost in branches too.
        coalesce(demand_mw, 0) * duration_h - if(market = 'carbon_aware', coalesce(losses_mwh, 0), 0) AS demand_mwh,
        coalesce(bidders_mw, 0) * duration_h AS bidders_mwh,
        coalesce(bidders_t_per_h, 0) * duration_h AS bidders_t,
        coalesce(all_t_per_h - bidders_t_per_h, 0) * duration_h AS others_t,
        coalesce(at_bids_usd_per_h, 0) * duration_h AS carbon_cost_at_bids_usd,
        coalesce(kept_t_per_h, 0) * duration_h AS kept_t
    FROM analytics.interval_totals
    LEFT JOIN by_store USING (study, market, interval_start)
    LEFT JOIN (SELECT * FROM by_bid UNION ALL BY NAME SELECT * FROM by_consumer) USING (study, market, interval_start)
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
    carbon_cost_at_bids_usd,
    kept_t - standard.kept_t AS left_in_stores_t
FROM beside_standard
WHERE market <> 'standard';
