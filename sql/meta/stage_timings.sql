-- Where a run's time went. One row a run and stage.
CREATE TABLE meta.stage_timings (
    run_id VARCHAR NOT NULL,
    study VARCHAR NOT NULL,
    stage VARCHAR NOT NULL,
    seconds DOUBLE NOT NULL
);
