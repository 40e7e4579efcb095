-- What really happened, as the last run read it. No market reads it, so a change clears nothing again.
-- One row a study, cleared interval and quantity that was observed for all of that interval.
CREATE TABLE inputs.observed (
    study VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    -- A fuel, several joined by ' + ', 'price' or 'emissions'.
    quantity VARCHAR NOT NULL,
    -- The start of the period that the value is the mean of. It is interval_start unless the file's step is longer.
    period_start TIMESTAMP NOT NULL,
    -- MW for a fuel, $/MWh for the price and t/h for emissions.
    value DOUBLE NOT NULL
);
