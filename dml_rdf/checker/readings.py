from dml_rdf.checker.check import check_document as check_document  # MOVED
