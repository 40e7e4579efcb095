-- A store gives back only what it took or what flowed in, class by class, within its power and energy.
-- One row a study, market, interval, rule and store or class of a store.
CREATE VIEW residuals.storage_levels AS
WITH sums AS (
    SELECT
        study, market, interval_start, storage_id,
        sum(charge_mw) AS charged, sum(discharge_mw) AS discharged, sum(level_mwh) AS held
    FROM results.storage_classes
    GROUP BY ALL
),

tests AS (
    SELECT
        study, market, interval_start,
        'store ' || storage_id || ', emission factor ' || emission_factor AS subject,
        unnest([
            (
                'level follows from charge and discharge (MWh)',
                abs(level_mwh - kept_share * level_before_mwh - length_h * (
                    charge_mw * charge_efficiency - discharge_mw / discharge_efficiency
                    + if(emission_factor = 0, kept_inflow_mw, 0)
                )),
                power_mw
            ),
            ('nothing negative (MW, MWh)', -least(charge_mw, discharge_mw, level_mwh, 0), power_mw)
        ]::STRUCT(rule VARCHAR, error DOUBLE, tolerance DOUBLE)[]) AS test
    FROM analytics.storage_rings
    LEFT JOIN analytics.storage_inflows USING (study, market, interval_start, storage_id)
    CROSS JOIN checks.tolerances
    UNION ALL
    SELECT
        study, market, interval_start, 'store ' || storage_id,
        unnest([
            ('level within energy (MWh)', greatest(level_mwh - energy_mwh, 0), power_mw),
            (
                'charge and discharge share the power (MW)',
                greatest(
                    discharge_mw + max_discharge_mw * (charge_mw / nullif(max_charge_mw, 0) - 1),
                    discharge_mw - max_discharge_mw,
                    charge_mw - max_charge_mw,
                    0
                ),
                power_mw
            ),
            (
                'totals are the sums of the classes (MW, MWh)',
                abs(charge_mw - charged) + abs(discharge_mw - discharged) + abs(level_mwh - held),
                power_mw
            )
        ]::STRUCT(rule VARCHAR, error DOUBLE, tolerance DOUBLE)[]) AS test
    FROM results.storage
    JOIN inputs.storage AS sizes USING (study, storage_id)
    LEFT JOIN sums USING (study, market, interval_start, storage_id)
    CROSS JOIN checks.tolerances
    UNION ALL
    SELECT
        study, market, interval_start, 'store ' || storage_id,
        ('spill between zero and the inflow (MW)', greatest(-spill_mw, -kept_inflow_mw, 0), power_mw)
    FROM analytics.storage_inflows
    CROSS JOIN checks.tolerances
    WHERE inflow_mw <> 0 OR spill_mw <> 0
)

SELECT study, market, interval_start, test.rule, subject, test.error, test.tolerance FROM tests;
