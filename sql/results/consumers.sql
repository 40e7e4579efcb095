-- One row a study, market, interval and consumer.
CREATE TABLE results.consumers (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    consumer_id VARCHAR NOT NULL,
    demand_mw DOUBLE NOT NULL,
    carbon_adjustment DOUBLE NOT NULL,
    price DOUBLE NOT NULL
);
