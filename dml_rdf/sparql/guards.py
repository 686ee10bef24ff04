"""What a query may not do, and how its mistakes are shown."""

import os
import re

import pyoxigraph as ox

from dml_rdf.model.problems import printable
from dml_rdf.sparql.query import QueryError

_WITHIN_SERVICE = re.compile("(?i)(?<=serv)(?=ice)")
# Strings, IRIs and comments. Good enough to word a message, and never used to let a query pass.
_NOT_CODE = re.compile(r'''(?s)""".*?"""|\'\'\'.*?\'\'\'|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|<[^<>\s]*>|#[^\n]*''')
_UPDATE = re.compile(r"(?i)(?<![\w?$:-])(?:INSERT|DELETE|LOAD|CLEAR|DROP|CREATE|COPY|MOVE|ADD)(?![\w:-])")
_NO_SERVICE = "SERVICE is refused: queries cannot reach the network"


def refuse_service(text: str, prefixes: dict[str, str]) -> None:
    """Oxigraph cannot switch SERVICE off, and no tokenizer but its own finds every use.

    So the word is broken wherever it stands, by letters that no declared prefix can match. If the query still
    parses, the word was never a keyword.
    """
    probe = _WITHIN_SERVICE.sub(os.urandom(8).hex(), text)
    if probe == text:
        return
    try:
        ox.Store().query(probe, prefixes=prefixes)
    except SyntaxError:
        if not re.search(r"(?i)(?<![\w?$:-])SERVICE(?![\w:-])", _code(text)):
            try:  # broken at the same length, so that a mistake keeps its place
                ox.Store().query(re.sub("(?i)(?<=servic)e", "x", text), prefixes=prefixes)
            except SyntaxError as error:
                raise explain(error, text, prefixes) from None
        raise QueryError(_NO_SERVICE) from None


def _code(text: str) -> str:
    return _NOT_CODE.sub(lambda match: re.sub("[^\n]", " ", match[0]), text)


def explain(error: SyntaxError, text: str, prefixes: dict[str, str]) -> QueryError:
    code = _code(text)
    if update := _UPDATE.search(code):
        return QueryError(f"{update[0].upper()} is refused: queries cannot update or write")
    found = re.match(r"(?s)error at (\d+):(\d+): (.*)", error.msg)
    if not found:
        return QueryError(f"syntax error in the query: {error.msg}")
    line, column = int(found[1]), int(found[2])
    # Of all that the parser says it expected, only whole sentences help.
    sentences = re.findall(r"[A-Z][\w*]*(?: [\w*()]+){3,}", found[3])
    reason = "; ".join(sentences) or "the query cannot go on like this; look here and just before"
    if mistake := _wrong_name(text, code, prefixes):
        offset, reason = mistake
        line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
    source = [*text.split("\n"), ""][line - 1].rstrip("\r").replace("\t", " ")
    start = max(0, column - 80)
    caret = " " * len(printable(source[start : column - 1])) + "^"
    return QueryError(
        f"syntax error at line {line}, column {column}: {reason}\n{printable(source[start : start + 160])}\n{caret}"
    )


def _wrong_name(text: str, code: str, prefixes: dict[str, str]) -> tuple[int, str] | None:
    declared = prefixes.keys() | set(re.findall(r"(?i)PREFIX\s*([\w.-]*):", code)) | {"_"}
    for use in re.finditer(r"(?<![\w?$:.-])((?:[^\W\d][\w.-]*)?):", code):
        if use[1] not in declared:
            return use.start(), f'the prefix "{use[1]}" is not declared; add PREFIX {use[1]}: <IRI>'
    for token in _NOT_CODE.finditer(text):
        if re.fullmatch(r"<[\w#./-]*>", token[0]) and not re.search(r"(?i)\bBASE\b", code):
            return token.start(), f"{token[0]} is a relative IRI; write it whole, or declare a BASE"
    return None
