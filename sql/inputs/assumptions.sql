-- What a built-in grid assumes. One row a study and assumption.
CREATE TABLE inputs.assumptions (
    study VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    subject VARCHAR NOT NULL,  -- What it is about.
    statement VARCHAR NOT NULL,  -- What is assumed.
    source VARCHAR NOT NULL  -- Where that comes from.
);
