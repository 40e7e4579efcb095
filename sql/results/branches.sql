-- One row a study, market, interval and branch.
CREATE TABLE results.branches (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    branch_id VARCHAR NOT NULL,
    flow_mw DOUBLE NOT NULL,
    shadow_price DOUBLE NOT NULL
);
