-- Lines, transformers and DC links in service. One row a study and branch.
-- An AC branch carries susceptance × (angle at from − angle at to − phase shift). A DC branch carries
-- any flow within its limits.
CREATE TABLE inputs.branches (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    branch_id VARCHAR NOT NULL,
    source_row INTEGER,
    kind VARCHAR NOT NULL,
    from_bus_id VARCHAR NOT NULL,
    to_bus_id VARCHAR NOT NULL,
    susceptance_mw_per_rad DOUBLE,
    phase_shift_rad DOUBLE,
    min_flow_mw DOUBLE NOT NULL,
    max_flow_mw DOUBLE NOT NULL,
    -- The share of a DC branch's flow that arrives. Its flow is measured where it is sent.
    efficiency DOUBLE DEFAULT 1,
    -- What each MWh of a DC branch's flow costs.
    cost_usd_per_mwh DOUBLE DEFAULT 0,
    -- The series that is its lowest flow. It is never below min_flow_mw.
    min_series_id VARCHAR,
    -- The series that is its highest flow. It is never above max_flow_mw.
    max_series_id VARCHAR
);
