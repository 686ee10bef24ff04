from dml_rdf.rdfa.scope import Curies as Curies  # noqa: F401  # MOVED
