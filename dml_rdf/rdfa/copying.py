from dml_rdf.rdfa.stages import copy_properties as copy_properties  # noqa: F401  # MOVED
