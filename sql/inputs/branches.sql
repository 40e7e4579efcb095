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
    max_flow_mw DOUBLE NOT NULL
);
