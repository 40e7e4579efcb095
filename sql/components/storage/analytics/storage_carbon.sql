-- Stores' part in the carbon balance: emitted + opening = assigned + closing + lost standing + repeated.
-- One row a study with stores and market.
CREATE VIEW analytics.storage_carbon AS
WITH stocks AS (
    SELECT
        study, market, interval_start, duration_h / length_h AS repeats,
        sum(stored_before_t) FILTER (cycle <> 'day') AS carried_before_t,
        sum(stored_t) FILTER (cycle <> 'day') AS carried_t,
        sum(stored_t - stored_before_t) AS added_t,
        sum(lost_standing_t) AS lost_t
    FROM analytics.storage_stocks
    JOIN inputs.storage USING (study, storage_id)
    GROUP BY ALL
),

stores AS (
    SELECT
        study, market,
        coalesce(arg_min(carried_before_t, interval_start), 0) AS opening_stock_t,
        coalesce(arg_max(carried_t, interval_start), 0) AS closing_stock_t,
        sum(lost_t * repeats) AS lost_standing_t,
        sum(added_t * (repeats - 1)) AS repeated_t
    FROM stocks
    GROUP BY ALL
),

assigned AS (
    SELECT study, market, sum(assigned_mw * emission_factor * duration_h) AS assigned_t
    FROM results.assignment
    JOIN analytics.clock USING (study, market, interval_start)
    GROUP BY ALL
)

SELECT
    study, market, emissions_t, opening_stock_t,
    coalesce(assigned_t, 0) AS assigned_t,
    closing_stock_t, lost_standing_t, repeated_t
FROM stores
JOIN (SELECT study, market, sum(emissions_t) AS emissions_t FROM results.intervals GROUP BY ALL) USING (study, market)
LEFT JOIN assigned USING (study, market);
