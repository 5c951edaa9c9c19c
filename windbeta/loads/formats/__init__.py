"""Readers of aeroelastic output, one module for each format."""
