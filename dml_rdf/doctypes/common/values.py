from dml_rdf.record.text import plain_text as plain_text  # MOVED
