-- The days that are cleared, each with all its markets. One row a study and day.
CREATE TABLE meta.blocks (
    study VARCHAR NOT NULL,
    day DATE NOT NULL,
    intervals INTEGER NOT NULL,
    sha256 VARCHAR NOT NULL,
    run_id VARCHAR NOT NULL
);
