from dml_rdf.doctypes.dml.doctype import Islands as Islands  # noqa: F401  # MOVED
