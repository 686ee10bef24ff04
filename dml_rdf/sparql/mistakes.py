"""Finding the word at which a query goes wrong, and saying how to mend it.

Oxigraph reports how far it looked ahead, which is some way past the fault. So we ask it again, about beginnings of the
query: the faulty word is the first that no valid query could have in its place.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator
from difflib import get_close_matches
from typing import NamedTuple

import pyoxigraph as ox

from dml_rdf.model.problems import printable
from dml_rdf.sparql.query import QueryError
from dml_rdf.writers.rows.tables import text_width

_WORD = re.compile(
    r'''(?sx) \#[^\r\n]*
    | (?: """(?:\\.|[^\\])*?""" | \'\'\'(?:\\.|[^\\])*?\'\'\' | "(?:\\.|[^"\\\n])*" | '(?:\\.|[^'\\\n])*' ) (?:@[\w-]+)?
    | <[^<>\s]*> | [?$]\w+ | [+-]?(?:\d*\.\d+|\d+\.(?=[eE][+-]?\d)|\d+)(?:[eE][+-]?\d+)?
    | (?:\w[\w.-]*)?: (?:(?:[\w:%.-]|\\.)*(?:[\w:%-]|\\.))? | \w+
    | <<\(? | \)?>> | \{\| | \|\} | [!<>=]= | && | \|\| | \^\^ | \S'''
)
_AGGREGATES = "AVG COUNT GROUP_CONCAT MAX MIN SAMPLE SUM".split()
_KEYWORDS = """
    ABS AS ASC ASK BASE BIND BNODE BOUND BY CEIL COALESCE CONCAT CONSTRUCT CONTAINS DATATYPE DAY DESC DESCRIBE DISTINCT
    ENCODE_FOR_URI EXISTS FALSE FILTER FLOOR FROM GRAPH GROUP HAVING HOURS IF IN IRI ISBLANK ISIRI ISLITERAL ISNUMERIC
    ISURI LANG LANGMATCHES LCASE LIMIT MD5 MINUS MINUTES MONTH NAMED NOT NOW OFFSET OPTIONAL ORDER PREFIX RAND REDUCED
    REGEX REPLACE ROUND SAMETERM SECONDS SELECT SEPARATOR SHA1 SHA256 SHA384 SHA512 STR STRAFTER STRBEFORE STRDT STRENDS
    STRLANG STRLEN STRSTARTS STRUUID SUBSTR TIMEZONE TRUE TZ UCASE UNDEF UNION URI UUID VALUES WHERE YEAR
    """.split() + _AGGREGATES  # fmt: skip
_CLOSERS = {"{": "}", "(": ")", "[": "]"}
_ADVICE = {  # for a word that is in the wrong place
    "==": "write = to compare",
    "AND": "write && for AND",
    "OR": "write || for OR",
    "LIKE": "SPARQL has no LIKE; use CONTAINS or REGEX",
    ",": "no comma belongs here",
    "DESC": "write DESC(?variable)",
    "ASC": "write ASC(?variable)",
    **dict.fromkeys("\"'", "this quotation mark is not closed on its line"),
    **dict.fromkeys("“”„‘’", 'text goes between straight quotation marks, as in "text"'),
    **dict.fromkeys(("GROUP", "HAVING", "ORDER"), "GROUP BY, HAVING, ORDER BY and LIMIT follow the }, in that order"),
    **{name: f"write it as ({name}(?variable) AS ?name)" for name in _AGGREGATES},
}
_OFTEN_MISSING = {
    ".": "a full stop",
    "}": "a }",
    ")": "a )",
    "{": "a {",
    "BY": "BY",
    "*": "a variable or *",
    "AS ?name": "AS ?name",
    "?term": "a value",
}
# The spaces outlast any keyword that the parser tries, and the last character keeps the query from ever running.
_DEAD_END = "\n" + " " * 40 + "\0"


class Word(NamedTuple):
    text: str
    start: int


class Mistake(NamedTuple):
    word: Word
    reason: str


def words_of(query: str) -> list[Word]:
    """Split a query into words, roughly. No guard may rely on this."""
    return [Word(found[0], found.start()) for found in _WORD.finditer(query) if not found[0].startswith("#")]


def syntax_error(query: str, prefixes: dict[str, str], engine_says: str) -> QueryError:
    """The error for a malformed query: the line of the mistake, with the faulty word underlined."""
    words = words_of(query)
    if not words:
        return QueryError("the query is empty; try SELECT * { ?s ?p ?o } LIMIT 10")
    mistakes = filter(None, [_wrong_name(words, prefixes), _first_mistake(query, words, prefixes, engine_says)])
    word, reason = min(mistakes, key=lambda mistake: mistake.word.start)
    lines = query[: word.start].split("\n")
    before, after = (printable(text.replace("\t", " ")) for text in (lines[-1][-80:], _line(query[word.start :])[:80]))
    marks = " " * text_width(before) + "^" * max(1, text_width(printable(_line(word.text)[:80])))
    place = f"line {len(lines)}, column {len(lines[-1]) + 1}"
    return QueryError(f"syntax error at {place}: {printable(reason)}\n{before}{after}\n{marks}")


def _line(text: str) -> str:
    return text.partition("\n")[0].rstrip("\r")


def _wrong_name(words: list[Word], prefixes: dict[str, str]) -> Mistake | None:
    declared, has_base = {"_", *prefixes}, False
    for before, word in zip(["", *(word.text.upper() for word in words)], words, strict=False):
        has_base |= before == "BASE"
        name = re.match(r"([\w.-]*):", word.text)
        if name and before == "PREFIX":
            declared.add(name[1])
        elif name and name[1] not in declared:
            if word.text in ("http:", "https:", "file:"):
                return Mistake(word, "an IRI goes between < and >, and holds no space")
            return Mistake(word, f'the prefix "{name[1]}" is not declared; add PREFIX {name[1]}: <IRI>')
        elif re.fullmatch(r"<[\w#./-]*>", word.text) and not has_base:
            return Mistake(word, f"{word.text} is a relative IRI; write it whole, or declare a BASE")
    return None


def _can_begin(text: str, prefixes: dict[str, str]) -> bool:
    """Whether the parser gets to the end of `text`."""
    try:
        ox.Store().query(text + _DEAD_END, prefixes=prefixes)
    except SyntaxError as error:
        place = re.match(r"error at (\d+):(\d+)", error.msg)
        return bool(place and int(place[1]) > text.count("\n") + 1 and int(place[2]) > 30)
    return True


def _first_mistake(query: str, words: list[Word], prefixes: dict[str, str], engine_says: str) -> Mistake:
    fault = bisect_left(words, True, key=lambda word: not _can_begin(query[: word.start + len(word.text)], prefixes))
    for select in _selects(words[: fault + 1], is_whole=fault == len(words)):
        if mistake := next(_wrong_selection(select), None):
            return mistake
    for place in (fault - 1, fault - 2):  # the parser may go on to the next word before it refuses a BIND
        if place > 1 and words[place - 1].text.upper() == "AS" and _is_rebound(words[: place + 1]):
            return Mistake(words[place], f"{words[place].text} has a value already; choose a new name after AS")
    if (last := words[fault - 1]).text.upper() in ("ASC", "DESC") and words[fault - 2].text[0] in "?$":
        return Mistake(last, f"the direction comes first: write {last.text}({words[fault - 2].text})")
    if fault < len(words):
        return Mistake(words[fault], _reason(query, words[: fault + 1], prefixes))
    if unclosed := _open_brackets(words):
        return Mistake(unclosed[-1], f"this {unclosed[-1].text} is never closed; add a {_CLOSERS[unclosed[-1].text]}")
    # Of all that the parser says it expected, only whole sentences help.
    sentences = re.findall(r"[A-Z][\w*]*(?: [\w*()]+){3,}", engine_says)
    return Mistake(words[-1], "; ".join(sentences) or f"the query ends too soon, after {words[-1].text[:40]}")


def _reason(query: str, words: list[Word], prefixes: dict[str, str]) -> str:
    """Why the last of `words` cannot follow the others."""
    text, start = words[-1]
    name, shown = text.upper(), _line(text)[:40]
    if len(words) > 1 and words[-2].text.upper() == "PREFIX":
        return "a prefix is declared as in PREFIX ex: <https://example.org/>"
    if name.isidentifier() and name not in [*_KEYWORDS, *_ADVICE] and text != "a":
        like = get_close_matches(name, _KEYWORDS, 1, 0.7)
        advice = f"did you mean {like[0]}?" if like else 'write ?variable, prefix:name or "text"'
        return f"{shown} is no word of SPARQL; {advice}"
    for missing, description in _OFTEN_MISSING.items():
        is_balanced = _CLOSERS.get(missing) != text
        if is_balanced and _can_begin(f"{query[:start]} {missing} {query[start:]}", prefixes):
            return f"{description} is missing before {shown}"
    if text in _CLOSERS.values() and text not in [_CLOSERS[word.text] for word in _open_brackets(words[:-1])]:
        return f"this {text} closes nothing"
    return _ADVICE.get(name, f"{shown} cannot stand here")


def _open_brackets(words: list[Word]) -> list[Word]:
    brackets: list[Word] = []
    for word in words:
        if word.text in _CLOSERS:
            brackets.append(word)
        elif brackets and word.text == _CLOSERS[brackets[-1].text]:
            brackets.pop()
    return brackets


def _is_rebound(words: list[Word]) -> bool:
    """Whether the last of `words`, a variable, is in a BIND and was used before in the same braces."""
    brackets = _open_brackets(words)
    group = [word.text for word in words[:-1] if len(brackets) > 1 and word.start > brackets[-2].start]
    return words[-1].text in group and "BIND" in map(str.upper, group)


class _Select(NamedTuple):
    selected: list[Word]
    pattern: list[Word]
    modifiers: list[Word]


def _selects(words: list[Word], *, is_whole: bool) -> Iterator[_Select]:
    """Each SELECT whose end is among `words`, subqueries too."""
    for place in (place for place, word in enumerate(words) if word.text.upper() == "SELECT"):
        select, braces, parentheses = _Select([], [], []), 0, 0
        for word in words[place + 1 :]:
            parentheses += (word.text == "(") - (word.text == ")")
            is_pattern = not select.modifiers and not parentheses and word.text == "{"
            if is_pattern or (braces and select.pattern and not select.modifiers):
                select.pattern.append(word)
            else:
                (select.modifiers if select.pattern else select.selected).append(word)
            if (braces := braces + (word.text == "{") - (word.text == "}")) < 0:
                break
        if braces < 0 or (is_whole and select.pattern and not braces and not parentheses):
            yield select


def _wrong_selection(select: _Select) -> Iterator[Mistake]:
    grouping = re.search(r"(?i)\bGROUP BY (.+?)(?= HAVING\b| ORDER BY|$)", " ".join(_texts(select.modifiers)))
    if grouping or _aggregates(select.selected + select.modifiers):
        yield from _not_grouped(select.selected, grouping[1].split() if grouping else [])
    elif "SELECT" not in map(str.upper, _texts(select.pattern)):
        for word in _aggregates(select.pattern):
            yield Mistake(word, f"{word.text} works on groups; test it in HAVING, after a GROUP BY")
    columns: set[str] = set()
    for word, is_new, is_column in _variables(select.selected):
        if (is_column and word.text in columns) or (is_new and word.text in _texts(select.pattern)):
            advice = "choose a new name after AS" if is_new else "select it once"
            yield Mistake(word, f"{word.text} is in use already; {advice}")
        columns |= {word.text} if is_column else set()


def _not_grouped(selected: list[Word], grouping: list[str]) -> Iterator[Mistake]:
    known = {*grouping, *(word.text for word, is_new, _ in _variables(selected) if is_new)}
    if loose := [word for word, _, _ in _variables(selected) if word.text not in known]:
        names = " ".join(dict.fromkeys(_texts(loose)))
        cure = f"add {names} to GROUP BY" if grouping else f"add GROUP BY {names} after the }}"
        yield Mistake(loose[0], f"{loose[0].text} is unbound, as the rows are grouped but not by it; {cure}")
    for word in selected:
        if word.text == "*" and "(" not in _texts(selected):
            yield Mistake(word, "* cannot be selected from groups; name the variables")


def _texts(words: list[Word]) -> list[str]:
    return [word.text for word in words]


def _aggregates(words: list[Word]) -> list[Word]:
    return [word for word in words if word.text.upper() in _AGGREGATES]


def _variables(selected: list[Word]) -> Iterator[tuple[Word, bool, bool]]:
    """The variables outside aggregates: each with whether AS makes it, and whether it is a column of the answer."""
    callers: list[str] = []  # the word before each open parenthesis
    for before, word in zip(["", *(word.text.upper() for word in selected)], selected, strict=False):
        if word.text == "(":
            callers.append(before)
        elif word.text == ")":
            del callers[-1:]
        elif word.text[0] in "?$" and not any(caller in _AGGREGATES for caller in callers):
            yield word, before == "AS", before == "AS" or not callers
