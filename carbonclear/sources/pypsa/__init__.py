"""Read a PyPSA network, with PyPSA itself."""
