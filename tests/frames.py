"""Input frames written as rows."""

from carbonclear.declarations import frame_of, input_tables, schema_of


def table(schema, rows):
    """The rows give the first columns of this input table, and the rest take their defaults."""
    (name,) = (name for name in input_tables() if schema_of(f"inputs.{name}") == schema)
    return frame_of(f"inputs.{name}", rows)
