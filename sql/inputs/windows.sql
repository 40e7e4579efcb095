-- How days clear together. One row a study whose days are linked: stores' levels, ramps and commitment
-- then carry over midnight.
CREATE TABLE inputs.windows (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    -- How many days are kept from each solve. Null if the whole study is one window.
    window_days INTEGER,
    -- How many further days each window sees.
    look_ahead_days INTEGER NOT NULL
);
