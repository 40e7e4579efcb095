-- Sampled intervals of a sweep solved again with the other solver.
-- One row a sweep, audited clearing and interval.
CREATE TABLE meta.sweep_audits (
    sweep VARCHAR NOT NULL,
    clearing_id VARCHAR NOT NULL,
    starts_at TIMESTAMP NOT NULL,
    form VARCHAR NOT NULL,
    solver VARCHAR NOT NULL,
    welfare_usd_per_h DOUBLE,
    audit_welfare_usd_per_h DOUBLE,
    emissions_t_per_h DOUBLE,
    audit_emissions_t_per_h DOUBLE,
    payments_usd_per_h DOUBLE,
    audit_payments_usd_per_h DOUBLE
);
