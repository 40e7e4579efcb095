-- Carbon-free discharge that charged another store. One row a study with windows, market, interval and region
-- in which stores took more carbon-free power than was generated.
CREATE TABLE results.recharges (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    region VARCHAR NOT NULL,
    -- The power that went from one store to another.
    recharge_mw DOUBLE NOT NULL
);
