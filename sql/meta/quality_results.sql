-- What validation found. One row a run and expectation.
CREATE TABLE meta.quality_results (
    run_id VARCHAR NOT NULL,
    study VARCHAR NOT NULL,
    file VARCHAR NOT NULL,
    column_name VARCHAR,
    expectation VARCHAR NOT NULL,
    severity VARCHAR NOT NULL,
    passed BOOLEAN NOT NULL,
    offending_rows BIGINT NOT NULL,
    message VARCHAR
);
