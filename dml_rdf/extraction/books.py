from dml_rdf.extraction.planning import find_pieces as find_pieces  # MOVED
from dml_rdf.extraction.planning import identity as identity  # MOVED
from dml_rdf.extraction.planning import survey as survey  # MOVED
