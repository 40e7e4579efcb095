-- One row a study and generator with a ramp limit.
CREATE TABLE inputs.ramps (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    generator_id VARCHAR NOT NULL,
    ramp_mw DOUBLE NOT NULL
);
