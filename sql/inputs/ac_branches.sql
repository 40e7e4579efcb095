-- Impedances under `power_flow = "ac"`. One row such a study and AC branch.
CREATE TABLE inputs.ac_branches (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    branch_id VARCHAR NOT NULL,
    base_mva DOUBLE NOT NULL,  -- The base of the values per unit.
    resistance_pu DOUBLE NOT NULL,  -- Its series resistance.
    reactance_pu DOUBLE NOT NULL,  -- Its series reactance.
    charging_pu DOUBLE NOT NULL,  -- Its charging susceptance, half of which stands at each end.
    tap_ratio DOUBLE NOT NULL,  -- The ratio of its transformer, which stands at the from bus. 1 for a line.
    min_angle_rad DOUBLE,  -- The least voltage angle at from, less that at to. Null if it has no limits.
    max_angle_rad DOUBLE  -- The greatest such angle.
);
