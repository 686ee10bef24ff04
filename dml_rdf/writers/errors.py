"""What a format cannot express."""

from collections.abc import Iterable

from dml_rdf.model.problems import Failure, printable, quoted
from dml_rdf.model.terms import Statement


class WriteError(Failure, ValueError):
    """The statements cannot be written in this format, or with this JSON-LD context or frame."""


def refusal(statement: Statement, message: str) -> WriteError:
    """The error for one statement, at its file and line where those are known."""
    source, line = statement[3:]
    return WriteError(printable(f"{source}:{line}: {message}" if source else message))


def utf8(text: str, statements: Iterable[Statement]) -> bytes:
    """Encode the `text` that was made from `statements`, which are searched only to place an error."""
    try:
        return text.encode()
    except UnicodeEncodeError as error:
        half = text[error.start]
    cause = f"holds U+{ord(half):04X}, half of a surrogate pair, which no RDF format can express"
    for statement in statements:
        value = statement[2]
        if isinstance(value, tuple) and half in value[0]:
            raise refusal(statement, f"the text {quoted(value[0])} {cause}")
    raise WriteError(f"the output {cause}")
