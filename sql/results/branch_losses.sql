-- What AC branches lose, half of it at each end. Their `flow_mw` is that at their middle.
-- One row a study with losses or AC flow, market, feasible interval and branch that can lose power.
CREATE TABLE results.branch_losses (
    study VARCHAR NOT NULL,
    market VARCHAR NOT NULL,
    interval_start TIMESTAMP NOT NULL,
    branch_id VARCHAR NOT NULL,
    losses_mw DOUBLE NOT NULL,  -- The power that it loses, any invented losses included.
    -- What the losses of one more MW of flow cost, in $/MWh. With AC flow it includes voltage and reactive limits.
    marginal_loss_price DOUBLE NOT NULL
);
