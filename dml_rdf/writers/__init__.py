"""Statements to RDF formats."""
