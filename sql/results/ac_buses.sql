-- Buses in the cone relaxation of AC power flow, whose voltages need not be physical.
-- One row a study with AC flow, market, feasible interval and bus.
CREATE TABLE results.ac_buses (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    bus_id VARCHAR NOT NULL,
    squared_voltage_pu DOUBLE NOT NULL,  -- The square of its voltage per unit, called w.
    generated_mvar DOUBLE NOT NULL,  -- The reactive power of its generators together.
    reactive_price DOUBLE NOT NULL  -- What one more MVAr of demand there would cost, in $/MVArh.
);
