-- A scenario cleared for many draws or values, under one name. One row a sweep.
CREATE TABLE meta.sweeps (
    sweep VARCHAR PRIMARY KEY,
    settings VARCHAR NOT NULL,
    swept_keys VARCHAR[] NOT NULL,
    first_day DATE NOT NULL,
    last_day DATE NOT NULL,
    keeps_detail BOOLEAN NOT NULL,
    files_sha256 VARCHAR NOT NULL,
    inputs_sha256 VARCHAR NOT NULL
);
