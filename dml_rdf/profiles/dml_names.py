"""The names of DML's elements."""

DML_ELEMENTS = frozenset(
    """
    abbr cell citation dml em example figure group item list metadata note object p quote section span sub
    summary sup table title
    """.split()
)
