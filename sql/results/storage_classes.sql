-- A store's power and level by the emission factor that charged it, with the duals that prove its
-- schedule best. One row a study, market, interval, store and emission factor.
CREATE TABLE results.storage_classes (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    storage_id VARCHAR NOT NULL,
    emission_factor DOUBLE NOT NULL,
    charge_mw DOUBLE NOT NULL,
    discharge_mw DOUBLE NOT NULL,
    level_mwh DOUBLE NOT NULL,
    stored_value DOUBLE NOT NULL,
    power_price DOUBLE NOT NULL,
    energy_price DOUBLE NOT NULL,
    -- The level before this interval. Given only in a day's first interval, and not where the cycle is 'day'.
    opening_mwh DOUBLE,
    -- What a MWh left after this interval is worth to its window, in $/MWh. Given likewise in a day's last interval.
    closing_value DOUBLE
);
