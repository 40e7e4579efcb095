-- One row a study and market.
CREATE TABLE inputs.markets (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    takes_carbon_bids BOOLEAN NOT NULL,
    carbon_tax DOUBLE NOT NULL
);
