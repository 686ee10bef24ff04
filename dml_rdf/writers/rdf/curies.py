from dml_rdf.writers.rdf.prefixes import Shortener as Curies  # noqa: F401  # MOVED
from dml_rdf.writers.rdf.prefixes import usable_prefixes as usable_prefixes  # noqa: F401  # MOVED
