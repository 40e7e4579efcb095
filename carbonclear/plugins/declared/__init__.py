"""The default plugin: a component's file has the columns that its input table declares."""
