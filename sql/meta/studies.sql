-- A scenario's settings under a name. One row a study.
CREATE TABLE meta.studies (
    study VARCHAR PRIMARY KEY,
    settings VARCHAR NOT NULL,
    interval_minutes INTEGER NOT NULL,
    source_intervals INTEGER NOT NULL,
    created_at TIMESTAMP NOT NULL
);
