from dml_rdf.model.lexical import NAME_REST as NAME_REST  # MOVED
from dml_rdf.model.lexical import NAME_START as NAME_START  # MOVED
