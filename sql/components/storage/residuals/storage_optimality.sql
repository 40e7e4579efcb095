-- At its prices no store has a better schedule for the day, and none makes a loss. Charging, discharging and
-- keeping never gain, and lose nothing where they happen. One row a study, market, interval, rule and subject.
CREATE VIEW residuals.storage_optimality AS
WITH losses AS (
    SELECT
        study, market, interval_start, storage_id, emission_factor,
        unnest(['charging', 'discharging', 'keeping']) AS action,
        unnest([charge_mw, discharge_mw, level_mwh]) AS amount,
        unnest([
            charge_price + power_price * max_discharge_mw / max_charge_mw - stored_value * charge_efficiency,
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
            min(max_discharge_mw) - sum(discharge_mw + charge_mw * max_discharge_mw / max_charge_mw),
            min(energy_mwh) - sum(level_mwh)
        ]) AS room
    FROM analytics.storage_flows
    GROUP BY study, market, interval_start, storage_id
)

SELECT
    study, market, interval_start,
    'no gain from other ' || action || ' ($/MWh)' AS rule,
    'store ' || storage_id || ', emission factor ' || emission_factor AS subject,
    CASE WHEN amount > smallest_served_mw THEN abs(loss) ELSE greatest(-loss, 0) END AS error,
    price_usd_per_mwh AS tolerance
FROM losses
CROSS JOIN checks.tolerances
UNION ALL
SELECT
    study, market, interval_start, size || ' has one price, positive only at its limit ($/h)',
    'store ' || storage_id,
    greatest(highest_price * room, -lowest_price, highest_price - lowest_price), money_usd_per_h
FROM rooms
CROSS JOIN checks.tolerances
UNION ALL
SELECT
    study, market, min(interval_start), 'no loss over the day ($/h)', 'store ' || storage_id,
    greatest(sum(cost_usd_per_mwh * discharge_mw - revenue_usd_per_h), 0) / count(DISTINCT interval_start),
    min(money_usd_per_h)
FROM analytics.storage_results
CROSS JOIN checks.tolerances
GROUP BY study, market, storage_id, interval_start::DATE;
