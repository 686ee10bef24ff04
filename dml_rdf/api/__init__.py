"""The public face. Import its names from `dml_rdf`."""
