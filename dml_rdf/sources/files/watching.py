from dml_rdf.sources.files.listing import watching as watching  # MOVED
