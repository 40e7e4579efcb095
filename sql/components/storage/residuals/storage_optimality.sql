-- At its prices no store has a better schedule for the day. Charging, discharging, keeping and spilling never
-- gain, and lose nothing where they happen. A store whose cycle is the day makes no loss over it.
-- One row a study, market, interval, rule and subject.
CREATE VIEW residuals.storage_optimality AS
WITH losses AS (
    SELECT
        study, market, interval_start, storage_id, emission_factor, max_charge_mw,
        unnest(['charging', 'discharging', 'keeping']) AS action,
        unnest([charge_mw, discharge_mw, level_mwh]) AS amount,
        unnest([
            charge_price + charge_cost_usd_per_mwh + power_price * max_discharge_mw / nullif(max_charge_mw, 0)
                - stored_value * charge_efficiency,
            cost_usd_per_mwh + power_price + stored_value / discharge_efficiency - discharge_price,
            stored_value + energy_price - next_stored_value
        ]) AS loss
    FROM analytics.storage_rings
),

rooms AS (
    SELECT
        study, market, interval_start, storage_id,
        unnest(['power', 'energy']) AS size,
        unnest([min(power_price), min(energy_price)]) AS lowest_price,
        unnest([max(power_price), max(energy_price)]) AS highest_price,
        unnest([
            min(max_discharge_mw) - sum(discharge_mw + if(max_charge_mw = 0, 0, charge_mw * max_discharge_mw / max_charge_mw)),
            min(energy_mwh) - sum(level_mwh)
        ]) AS room
    FROM analytics.storage_flows
    GROUP BY study, market, interval_start, storage_id
)

SELECT
    study, market, interval_start,
    'no gain from other ' || action || ' ($/MWh)' AS rule,
    'store ' || storage_id || ', emission factor ' || emission_factor AS subject,
    CASE WHEN amount > smallest_served_mw OR (loss >= 0) IS NOT TRUE THEN abs(loss) ELSE 0 END AS error,
    price_usd_per_mwh AS tolerance
FROM losses
CROSS JOIN checks.tolerances
WHERE action <> 'charging' OR max_charge_mw > 0
UNION ALL
SELECT
    study, market, interval_start, 'no gain from other spilling ($/MWh)', 'store ' || storage_id,
    greatest(
        if(spill_mw > smallest_served_mw, stored_value, 0), if(kept_inflow_mw > smallest_served_mw, -stored_value, 0), 0
    ),
    price_usd_per_mwh
FROM analytics.storage_inflows
JOIN results.storage_classes USING (study, market, interval_start, storage_id)
CROSS JOIN checks.tolerances
WHERE inflow_mw > 0 AND emission_factor = 0
UNION ALL
SELECT
    study, market, interval_start, size || ' has one price, positive only at its limit ($/h)',
    'store ' || storage_id,
    -- Without the cap, rounding noise in the price would count for all the room in a reservoir.
    greatest(highest_price * least(room, 1000), -lowest_price, highest_price - lowest_price), money_usd_per_h
FROM rooms
CROSS JOIN checks.tolerances
UNION ALL
SELECT
    study, market, min(interval_start), 'no loss over the day ($/h)', 'store ' || storage_id,
    greatest(weighted_avg(loss_usd_per_h, duration_h), 0), min(money_usd_per_h)
FROM (
    SELECT study, market, interval_start, storage_id, sum(own_cost_usd_per_h - revenue_usd_per_h) AS loss_usd_per_h
    FROM analytics.storage_results
    WHERE cycle = 'day'
    GROUP BY ALL
)
JOIN analytics.clock USING (study, market, interval_start)
CROSS JOIN checks.tolerances
GROUP BY study, market, storage_id, day;
