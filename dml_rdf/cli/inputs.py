"""What a command reads: either sources or a collection."""

from collections.abc import Mapping, Sequence

from dml_rdf.model.problems import UsageError


def check_sources_or_collection(sources: Sequence[str], collection: str | None, options: Mapping[str, object]) -> None:
    """Insist on one of the two. `options` are the reading options and `jobs`."""
    if bool(sources) == bool(collection):
        raise UsageError("give either the sources to read, or a collection with -c")
    if collection:
        refuse_reading_options(options)


def refuse_reading_options(options: Mapping[str, object]) -> None:
    """Refuse a reading option that is given with a collection, on which it would have no effect."""
    if any(value is not None for name, value in options.items() if name != "jobs"):
        raise UsageError("a collection is read with the options of its harvest; give them to dml-rdf harvest")
