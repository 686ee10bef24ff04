from dml_rdf.api.problems import DocumentError as DocumentError  # noqa: F401  # MOVED
