-- What stands for V at from × conj(V at to) in the cone relaxation. `analytics.ac_branch_results` has the flows.
-- One row a study with AC flow, market, feasible interval and AC branch.
CREATE TABLE results.ac_branches (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    branch_id VARCHAR NOT NULL,
    cosine_pu DOUBLE NOT NULL,  -- Its real part: both voltages times the cosine of the angle between them.
    sine_pu DOUBLE NOT NULL  -- Its imaginary part: both voltages times the sine of that angle.
);
