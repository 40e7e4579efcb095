-- The checks' verdicts on each clearing, taken before its detail was dropped.
-- One row a sweep, clearing and check that had rows to test.
CREATE TABLE meta.sweep_checks (
    sweep VARCHAR NOT NULL,
    clearing_id VARCHAR NOT NULL,
    check_name VARCHAR NOT NULL,
    rows_checked BIGINT NOT NULL,
    violations BIGINT NOT NULL,
    worst_error DOUBLE
);
