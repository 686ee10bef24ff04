"""Every output format: of statements in `rdf/`, and of rows in `rows/`."""
