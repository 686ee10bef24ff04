from dml_rdf.server.backend import prepare_child as prepare_child  # noqa: F401  # MOVED
