-- What each participant pays or is paid over a clearing's feasible intervals. A link with losses or a cost
-- has the role 'link', and is paid its cost.
-- One row a sweep, clearing and participant.
CREATE TABLE results.sweep_payments (
    sweep VARCHAR NOT NULL,
    clearing_id VARCHAR NOT NULL,
    role VARCHAR NOT NULL,
    participant_id VARCHAR NOT NULL,
    has_carbon_term BOOLEAN NOT NULL,
    energy_mwh DOUBLE NOT NULL,
    payment_usd DOUBLE NOT NULL,
    surplus_usd DOUBLE NOT NULL
);
