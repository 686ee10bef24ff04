from dml_rdf.markup.fast_paths import parse_opening as parse_opening  # noqa: F401  # MOVED
