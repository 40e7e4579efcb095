-- The checks' verdicts on the variants that an explanation cleared, taken before their detail was dropped.
-- One row a study, variant and check that had rows to test; with commitment, one for each stretch of days.
CREATE TABLE meta.explanation_checks (
    study VARCHAR NOT NULL,
    experiment VARCHAR NOT NULL,
    setting VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    check_name VARCHAR NOT NULL,
    rows_checked BIGINT NOT NULL,
    violations BIGINT NOT NULL,
    worst_error DOUBLE
);
