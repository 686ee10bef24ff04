from dml_rdf.model.document import Block as Block  # MOVED
from dml_rdf.model.document import Landmarks as Landmarks  # MOVED
