from dml_rdf.checker.file_links import DocumentLinks as Linking  # noqa: F401  # MOVED
from dml_rdf.checker.file_links import broken_links as broken_links  # MOVED
