-- The format of this file. One row.
CREATE TABLE meta.schema_version (
    version INTEGER NOT NULL,
    views_sha256 VARCHAR NOT NULL
);
