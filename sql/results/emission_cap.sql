-- One row a study with an emission cap, market and feasible interval.
CREATE TABLE results.emission_cap (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    -- What one more tonne under the cap is worth to this interval's window, in $/t.
    cap_price DOUBLE NOT NULL,
    -- The study's emissions before this interval.
    opening_t DOUBLE NOT NULL,
    -- The study's emissions after this interval.
    closing_t DOUBLE NOT NULL
);
