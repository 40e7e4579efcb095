-- One row a study, consumer and generator with a contract.
CREATE TABLE inputs.contracts (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    consumer_id VARCHAR NOT NULL,
    generator_id VARCHAR NOT NULL,
    share DOUBLE NOT NULL,
    strike_price DOUBLE,
    is_deliverable BOOLEAN NOT NULL
);
