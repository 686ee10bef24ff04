"""Tables and pictures, from plain values."""
