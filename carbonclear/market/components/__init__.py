"""A file for each component of the market. Those beyond the paper's three are our own."""
