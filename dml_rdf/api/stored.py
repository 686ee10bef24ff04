from dml_rdf.cli.stored import opened as opened  # MOVED
