from dml_rdf.doctypes.dml.doctype import Islands as Islands  # MOVED
