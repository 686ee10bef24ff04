from dml_rdf.collection.store.writer import DocumentWriter as DocumentWriter  # MOVED
