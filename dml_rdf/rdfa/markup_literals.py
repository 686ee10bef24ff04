from dml_rdf.rdfa.literals import StartTag as StartTag  # noqa: F401  # MOVED
