"""The formats in which statements are written."""
