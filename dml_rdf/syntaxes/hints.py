from dml_rdf.syntaxes.table import HINT_PREFIX as HINT_PREFIX  # noqa: F401  # MOVED
