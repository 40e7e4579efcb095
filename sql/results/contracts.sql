-- One row a study, market, interval and deliverable contract.
CREATE TABLE results.contracts (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    consumer_id VARCHAR NOT NULL,
    generator_id VARCHAR NOT NULL,
    delivered_mw DOUBLE NOT NULL,
    released_mw DOUBLE NOT NULL,
    contract_price DOUBLE NOT NULL
);
