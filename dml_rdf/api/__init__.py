"""What the manual names. Import it from `dml_rdf`."""
