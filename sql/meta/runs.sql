-- One row for each execution that reached the warehouse.
CREATE TABLE meta.runs (
    run_id VARCHAR PRIMARY KEY,
    study VARCHAR NOT NULL,
    status VARCHAR NOT NULL,
    started_at TIMESTAMP NOT NULL,
    finished_at TIMESTAMP,
    solver VARCHAR,
    intervals_solved INTEGER NOT NULL,
    intervals_loaded INTEGER NOT NULL,
    versions VARCHAR NOT NULL
);
