from dml_rdf.collection.store.writer import DocumentWriter as DocumentWriter  # noqa: F401  # MOVED
