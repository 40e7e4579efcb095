"""Grids in RTS-GMLC format."""
