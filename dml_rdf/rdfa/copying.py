"""Property copying (HTML+RDFa 1.1, 3.5): `rdfa:copy` stands for the properties of an `rdfa:Pattern`."""

from collections.abc import Iterator

from dml_rdf.model.limits import Budget
from dml_rdf.model.terms import RDF_TYPE, RDFA, Node, Statement, Term

_COPY = RDFA + "copy"
_PATTERN = RDFA + "Pattern"


def _marks_pattern(statement: Statement) -> bool:
    return statement[2] == _PATTERN and statement[1] == RDF_TYPE


def copy_properties(statements: list[Statement], budget: Budget) -> list[Statement]:
    """Each copy keeps the file and line of the statement in the pattern. A pattern that nobody copies stays."""
    patterns = {statement[0] for statement in statements if _marks_pattern(statement)}
    if not patterns:
        return statements
    copied: dict[Term, list[Statement]] = {s[2]: [] for s in statements if s[1] == _COPY and s[2] in patterns}
    for statement in statements:
        if statement[0] in copied and not _marks_pattern(statement):
            copied[statement[0]].append(statement)

    result: list[Statement] = []
    flattened: dict[Term, list[Statement]] = {}
    for statement in statements:
        subject, predicate, value = statement[:3]
        if subject in copied:
            continue
        if predicate == _COPY and value in copied:
            if value not in flattened:
                flattened[value] = list(_properties(value, copied, budget))
            result += _copies(subject, flattened[value], budget)
        else:
            result.append(statement)
    return result


def _properties(pattern: Term, copied: dict[Term, list[Statement]], budget: Budget) -> Iterator[Statement]:
    """The statements of a pattern and of all that it copies, cycles included."""
    waiting, seen = [pattern], {pattern}
    for current in waiting:
        for statement in copied[current]:
            if statement[1] != _COPY or statement[2] not in copied:
                yield statement
                continue
            budget.write(len(_COPY))  # following a link is work, though it writes nothing
            if statement[2] not in seen:
                seen.add(statement[2])
                waiting.append(statement[2])


def _copies(subject: Node, properties: list[Statement], budget: Budget) -> Iterator[Statement]:
    for _, predicate, value, source, line in properties:
        budget.write(len(subject) + len(predicate) + len(value if isinstance(value, str) else value[0]))
        yield subject, predicate, value, source, line
