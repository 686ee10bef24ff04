"""A module for each format of `sources/formats.py`, with the functions that its row names."""
