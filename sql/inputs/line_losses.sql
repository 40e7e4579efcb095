-- The AC branches that lose power under `power_flow = "losses"`. One row a study and branch with a resistance.
CREATE TABLE inputs.line_losses (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    branch_id VARCHAR NOT NULL,
    -- Its resistance per unit on 1 MVA. The MW that it loses are this times the square of its flow.
    resistance_per_mw DOUBLE NOT NULL
);
