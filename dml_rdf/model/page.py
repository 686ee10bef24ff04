from dml_rdf.model.events import Page as Page  # MOVED
