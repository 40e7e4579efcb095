-- In the relaxation of AC power flow, flows follow the voltages, reactive power balances, and all limits hold.
-- One row a study with AC flow, market, interval, rule and bus, branch or market.
CREATE VIEW residuals.ac_flow AS
WITH flows AS MATERIALIZED (
    -- A short line turns the last digits of a voltage into megawatts.
    SELECT *, power_mw + relative * admittance_mva AS precision_mw
    FROM analytics.ac_branch_results
    CROSS JOIN checks.tolerances
),

reactive_terms AS (
    SELECT
        study, market, interval_start, bus_id,
        generated_mvar + shunt_mvar * squared_voltage_pu - fixed_load_mvar AS mvar, 0 AS precision_mw
    FROM analytics.ac_bus_results
    UNION ALL
    SELECT study, market, interval_start, bus_id, -demand_mvar, 0 FROM analytics.reactive_demand
    UNION ALL
    SELECT study, market, interval_start, from_bus_id, -from_mvar, precision_mw FROM flows
    UNION ALL
    SELECT study, market, interval_start, to_bus_id, -to_mvar, precision_mw FROM flows
),

tests AS (
    SELECT
        study, market, interval_start, 'branch ' || branch_id AS subject,
        unnest([
            (
                'flow and losses are as the voltages give (MW)',
                abs(flow_mw + losses_mw / 2 - from_mw) + abs(flow_mw - losses_mw / 2 + to_mw), 2 * precision_mw
            ),
            ('within its rating at both ends (MVA)', greatest(apparent_mva - max_flow_mw, 0), precision_mw),
            (
                'a shadow price only at its rating ($/h)',
                abs(shadow_price) * least(greatest(max_flow_mw - apparent_mva - precision_mw, 0), 1000), money_usd_per_h
            ),
            (
                'within its cone and its angle limits (per unit)',
                greatest(-cone_gap, tan(min_angle_rad) * cosine_pu - sine_pu, sine_pu - tan(max_angle_rad) * cosine_pu, 0),
                10 * relative
            )
        ]::STRUCT(rule VARCHAR, error DOUBLE, tolerance DOUBLE)[]) AS test
    FROM flows
    JOIN results.branches USING (study, market, interval_start, branch_id)
    JOIN results.branch_losses USING (study, market, interval_start, branch_id)
    JOIN (SELECT study, branch_id, max_flow_mw FROM inputs.branches) USING (study, branch_id)
    JOIN inputs.ac_branches USING (study, branch_id)
    UNION ALL
    SELECT
        study, market, interval_start, 'bus ' || bus_id,
        unnest([
            (
                'voltage within limits (per unit)',
                greatest(min_voltage_pu - voltage_pu, voltage_pu - max_voltage_pu, 0), 10 * relative
            ),
            ('reactive power within limits (MVAr)', greatest(min_mvar - generated_mvar, generated_mvar - max_mvar, 0), power_mw),
            (
                'a reactive price only at the generators'' limit ($/h)',
                abs(reactive_price) * least(if(reactive_price > 0, max_mvar - generated_mvar, generated_mvar - min_mvar), 1000),
                money_usd_per_h
            )
        ]::STRUCT(rule VARCHAR, error DOUBLE, tolerance DOUBLE)[])
    FROM analytics.ac_bus_results
    CROSS JOIN checks.tolerances
    UNION ALL
    SELECT
        study, market, interval_start, 'bus ' || bus_id,
        ('reactive balance (MVAr)', abs(sum(mvar)), min(power_mw) + sum(precision_mw))
    FROM reactive_terms
    CROSS JOIN checks.tolerances
    GROUP BY study, market, interval_start, bus_id
    UNION ALL
    SELECT
        study, market, interval_start, 'branch ' || min(branch_id),
        (
            'parallel branches see the same voltages (per unit)',
            max(cosine_pu) - min(cosine_pu) + max(turned_sine) - min(turned_sine), min(relative)
        )
    FROM (SELECT *, if(from_bus_id < to_bus_id, sine_pu, -sine_pu) AS turned_sine FROM flows)
    GROUP BY study, market, interval_start, least(from_bus_id, to_bus_id), greatest(from_bus_id, to_bus_id)
    HAVING count(*) > 1
    UNION ALL
    SELECT
        study, market, interval_start, 'market',
        unnest([
            ('the stored invented losses are the branches'' (MW)', abs(invented_mw - all_invented_mw), power_mw),
            ('the stored cone gap is the largest', abs(cone_gap - worst_gap), 10 * relative)
        ]::STRUCT(rule VARCHAR, error DOUBLE, tolerance DOUBLE)[])
    FROM (
        SELECT study, market, interval_start, sum(invented_mw) AS all_invented_mw, greatest(max(cone_gap), 0) AS worst_gap
        FROM flows
        GROUP BY ALL
    )
    JOIN results.relaxations USING (study, market, interval_start)
    CROSS JOIN checks.tolerances
)

SELECT study, market, interval_start, test.rule, subject, test.error, test.tolerance FROM tests;
