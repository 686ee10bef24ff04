from dml_rdf.record.text import collapse as collapse  # MOVED
