-- The checks' verdicts from when each day was cleared. One row a study, day and check.
-- `checks.summary` computes them afresh.
CREATE TABLE meta.check_results (
    study VARCHAR NOT NULL,
    day DATE NOT NULL,
    check_name VARCHAR NOT NULL,
    rows_checked BIGINT NOT NULL,
    violations BIGINT NOT NULL,
    worst_error DOUBLE
);
