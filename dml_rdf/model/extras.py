from dml_rdf.model.installed import MissingExtra as MissingExtra  # MOVED
from dml_rdf.model.installed import require as require  # MOVED
