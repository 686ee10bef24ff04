from dml_rdf.model.options import with_keywords as with_keywords  # MOVED
