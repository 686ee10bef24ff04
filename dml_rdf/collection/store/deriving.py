from dml_rdf.collection.store.derived import Derived as Derived  # MOVED
from dml_rdf.collection.store.derived import Extracted as Extracted  # MOVED
from dml_rdf.collection.store.derived import derive as derive  # MOVED
