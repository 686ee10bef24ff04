"""Techrep2 reports."""
