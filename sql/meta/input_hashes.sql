-- What a study was made from. One row for each file read and each `inputs` table built.
CREATE TABLE meta.input_hashes (
    study VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL
);
