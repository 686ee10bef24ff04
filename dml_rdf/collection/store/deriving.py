from dml_rdf.collection.store.derived import Derived as Derived  # noqa: F401  # MOVED
from dml_rdf.collection.store.derived import Extracted as Extracted  # noqa: F401  # MOVED
from dml_rdf.collection.store.derived import derive as derive  # noqa: F401  # MOVED
