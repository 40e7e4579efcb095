-- Sampled intervals solved again with the other solver. One row a run, market and interval.
CREATE TABLE meta.audits (
    run_id VARCHAR NOT NULL,
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    form VARCHAR NOT NULL,
    solver VARCHAR NOT NULL,
    welfare_usd_per_h DOUBLE,
    audit_welfare_usd_per_h DOUBLE,
    emissions_t_per_h DOUBLE,
    audit_emissions_t_per_h DOUBLE,
    payments_usd_per_h DOUBLE,
    audit_payments_usd_per_h DOUBLE
);
