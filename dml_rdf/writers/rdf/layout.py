from dml_rdf.writers.rdf.gathering import shared_blank_nodes as shared_blank_nodes  # noqa: F401  # MOVED
