from dml_rdf.collection.library.reader import storable as storable  # MOVED
