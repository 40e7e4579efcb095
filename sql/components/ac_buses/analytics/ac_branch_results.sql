-- The power that enters each end of a branch in the cone relaxation, and how far that is from physics.
-- One row a study with AC flow, market, interval and AC branch.
CREATE VIEW analytics.ac_branch_results AS
WITH branches AS (
    SELECT
        study, branch_id, from_bus_id, to_bus_id, tap_ratio,
        base_mva / (resistance_pu ^ 2 + reactance_pu ^ 2) AS scale,
        scale * resistance_pu AS g,
        -scale * reactance_pu AS b,
        base_mva * charging_pu / 2 AS charging_mvar,
        cos(coalesce(phase_shift_rad, 0)) / tap_ratio AS turn_cosine,
        sin(coalesce(phase_shift_rad, 0)) / tap_ratio AS turn_sine
    FROM inputs.ac_branches
    JOIN inputs.branches USING (study, branch_id)
),

-- u, c and s are the voltage at from and the product of both voltages, behind the transformer.
ends AS (
    SELECT
        results.*, from_bus_id, to_bus_id, g, b, charging_mvar,
        at_from.squared_voltage_pu / tap_ratio ^ 2 AS u,
        at_to.squared_voltage_pu AS w,
        cosine_pu * turn_cosine + sine_pu * turn_sine AS c,
        sine_pu * turn_cosine - cosine_pu * turn_sine AS s
    FROM results.ac_branches AS results
    JOIN branches USING (study, branch_id)
    JOIN results.ac_buses AS at_from USING (study, market, interval_start)
    JOIN results.ac_buses AS at_to USING (study, market, interval_start)
    WHERE at_from.bus_id = from_bus_id AND at_to.bus_id = to_bus_id
)

SELECT
    study, market, interval_start, branch_id, from_bus_id, to_bus_id, cosine_pu, sine_pu,
    g * (u - c) - b * s AS from_mw,
    -b * (u - c) - g * s - charging_mvar * u AS from_mvar,
    g * (w - c) + b * s AS to_mw,
    -b * (w - c) + g * s - charging_mvar * w AS to_mvar,
    sqrt(greatest(from_mw ^ 2 + from_mvar ^ 2, to_mw ^ 2 + to_mvar ^ 2)) AS apparent_mva,
    1 - (c ^ 2 + s ^ 2) / (u * w) AS cone_gap,
    greatest(g * w * cone_gap, 0) AS invented_mw,
    sqrt(g ^ 2 + b ^ 2) AS admittance_mva
FROM ends;
