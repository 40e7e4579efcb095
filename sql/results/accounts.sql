-- The emission rates of the other carbon accounts, for studies that enable them.
-- One row a study, market, interval and consumer.
CREATE TABLE results.accounts (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    consumer_id VARCHAR NOT NULL,
    average_rate DOUBLE NOT NULL,
    flow_traced_rate DOUBLE NOT NULL,
    marginal_rate DOUBLE NOT NULL,
    shifted_marginal_rate DOUBLE NOT NULL
);
