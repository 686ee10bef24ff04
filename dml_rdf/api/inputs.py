from dml_rdf.extraction.inputs import Source as Source  # MOVED
from dml_rdf.extraction.inputs import as_document as as_document  # MOVED
from dml_rdf.extraction.inputs import is_open as is_open  # MOVED
