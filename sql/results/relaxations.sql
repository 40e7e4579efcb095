-- How far the solution is from physics. One row a study with losses or AC flow, market and feasible interval.
CREATE TABLE results.relaxations (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    power_flow VARCHAR NOT NULL,  -- losses, or ac for the cone relaxation of AC power flow.
    invented_mw DOUBLE NOT NULL,  -- The losses that the flows do not explain.
    -- With AC flow, the largest 1 − (cosine² + sine²) / (w at from × w at to) of any branch. Physics has 0.
    cone_gap DOUBLE
);
