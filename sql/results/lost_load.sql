-- One row a study, market, interval and consumer that gets less than its minimum.
CREATE TABLE results.lost_load (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    consumer_id VARCHAR NOT NULL,
    -- How far its demand_mw is below its minimum.
    lost_mw DOUBLE NOT NULL
);
