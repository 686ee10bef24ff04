from dml_rdf.model.installed import advised_prefixes as advised_prefixes  # MOVED
from dml_rdf.model.installed import common_prefixes as common_prefixes  # MOVED
from dml_rdf.model.installed import data_path as data_path  # MOVED
from dml_rdf.model.installed import initial_context as initial_context  # MOVED
