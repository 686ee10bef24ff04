from dml_rdf.cli.messages import Messages as Messages  # noqa: F401  # MOVED
