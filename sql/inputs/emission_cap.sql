-- One row a study with an emission cap.
CREATE TABLE inputs.emission_cap (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    -- The cap over the hours of the source. The study may emit this times its own hours.
    cap_t_per_h DOUBLE NOT NULL
);
