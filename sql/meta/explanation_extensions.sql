-- The extensions that an explanation turned off, and how. One row a study and extension.
CREATE TABLE meta.explanation_extensions (
    study VARCHAR NOT NULL,
    extension VARCHAR NOT NULL,
    without_it VARCHAR NOT NULL
);
