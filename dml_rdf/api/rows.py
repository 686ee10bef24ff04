from dml_rdf.api.result import Rows as Rows  # noqa: F401  # MOVED
