"""JSON as sites write it, with the line of each value.

Comments, odd spaces, and commas, semicolons and closing brackets that are not needed are passed over. Whatever leaves
the meaning in doubt, such as a missing bracket or quote, is an error.
"""

import json
import re
from itertools import islice
from json.encoder import encode_basestring
from typing import Any, Final

from dml_rdf.model.problems import quoted
from dml_rdf.syntaxes.errors import JsonError, JsonTooLarge

MAX_JSON_DEPTH: Final = 100
MAX_JSON_VALUES: Final = 2_000_000
_GAP: Final = (
    r"(?:[\s,;\ufeff\u200b-\u200d\u2060]++|//[^\n]*+|/\*.*?\*/|<!--(?=\s*+[\[{])|<!--.*?-->|-->|<!\[CDATA\[|\]\]>)*+"
)
_STRING: Final = r'"([^"\\]*+(?:\\.[^"\\]*+)*+)"'
_WORD: Final = r"(?:true|false|null|-?[0-9]++(?:\.[0-9]++)?(?:[eE][+-]?[0-9]++)?)(?![\w.-])"
# One match is a member of an object, with its key, or else a value or a bracket.
_TOKEN: Final = re.compile(rf"(?s){_GAP}(?:{_STRING}{_GAP}:{_GAP})?+(?:{_STRING}|({_WORD}|.|\Z))")
_ESCAPE: Final = re.compile(r'(?s)\\(?:u[0-9A-Fa-f]{4}|["\\/bfnrt]|(.))')
_HALF_CHARACTER: Final = re.compile(r"[\ud800-\udfff]")
_CONSTANTS: Final[dict[str, bool | None]] = {"true": True, "false": False, "null": None}
_DECODER: Final = json.JSONDecoder(strict=False, parse_int=len)  # pages often have raw line breaks in strings


class Json:
    """A value and its place. The members of an array or an object are of this class too."""

    def __init__(self, value: Any, line: int, offset: int) -> None:
        self.value = value
        self.line = line
        self.offset = offset

    def members(self) -> list["Json"]:
        """The members of an array. Any other value stands for an array of one."""
        return self.value if isinstance(self.value, list) else [self]

    def holding(self, value: Any) -> "Json":
        """Another value in the same place."""
        return Json(value, self.line, self.offset)


def canonical_json(item: Json) -> str:
    """Write a value by RFC 8785, except that a long integer keeps all its digits."""
    value = item.value
    if isinstance(value, dict):
        keys = sorted(value, key=lambda key: key.encode("utf-16-be", "surrogatepass"))
        return "{" + ",".join([f"{encode_basestring(key)}:{canonical_json(value[key])}" for key in keys]) + "}"
    if isinstance(value, list):
        return "[" + ",".join([canonical_json(member) for member in value]) + "]"
    return _as_in_javascript(value, item.line) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def _as_in_javascript(number: float, line: int) -> str:
    from decimal import Decimal

    shortest = Decimal(repr(number))
    if not shortest.is_finite():
        raise JsonError("a number is too large", line)
    if number == 0:
        return "0"
    return format(shortest, "f").removesuffix(".0") if 1e-6 <= abs(number) < 1e21 else format(shortest, "e")


def _valid_escape(match: re.Match[str]) -> str:
    """Rewrite an escape so that JSON allows it.

    JavaScript's `\\'` is a quote. Any other unknown escape keeps its backslash, as in `C:\\data`.
    """
    return match[0] if match[1] is None else "'" if match[1] == "'" else "\\" + match[0]


class _Parser:
    def __init__(self, text: str, first_line: int) -> None:
        self.fault: JsonError | None = None
        self._text = text
        self._line = first_line
        self._offset = 0

    def parse(self) -> Json:
        """An array of the values at the top, of which there should be one."""
        top = Json([], self._line, -1)
        enclosing = [top]
        for match in _TOKEN.finditer(self._text):
            key, string, word = match.groups()
            container = enclosing[-1].value
            if word == "" and key is None:
                break
            self._move_to(match.start(3 if string is None else 2))
            if key is None and word in ("]", "}"):
                if len(enclosing) > 1 and isinstance(container, list) == (word == "]"):
                    enclosing.pop()
                continue
            item = Json(self._word(word) if string is None else self._string(string), self._line, self._offset)
            if isinstance(container, dict) and key is not None:
                container[self._string(key)] = item
            elif isinstance(container, list) and key is None:
                container.append(item)
            else:
                raise JsonError("a value has no key" if key is None else f"{quoted(key)} is in no object", self._line)
            if word in ("[", "{"):
                enclosing.append(item)
                if len(enclosing) > MAX_JSON_DEPTH + 1:
                    raise JsonTooLarge(f"it nests more than {MAX_JSON_DEPTH} deep", self._line)
        if len(enclosing) > 1:
            raise JsonError("a bracket opens here and never closes", enclosing[-1].line)
        return top

    def _move_to(self, offset: int) -> None:
        self._line += self._text.count("\n", self._offset, offset)
        self._offset = offset

    def _word(self, word: str) -> Any:
        if word in ("[", "{"):
            return [] if word == "[" else {}
        if word in _CONSTANTS:
            return _CONSTANTS[word]
        if not (word.isascii() and word[-1:].isdigit()):
            rest = self._text[self._offset : self._offset + 30].partition("\n")[0]
            raise JsonError(f"{quoted(rest)} is no JSON value" if rest else "it ends before a value", self._line)
        return int(word) if len(word) < 25 and word.lstrip("-").isdigit() else float(word)

    def _string(self, written: str) -> str:
        if "\\" not in written:
            return written
        try:
            text: str = _DECODER.decode(f'"{written}"')
        except ValueError:
            text = _DECODER.decode(f'"{_ESCAPE.sub(_valid_escape, written)}"')
        if not text.isascii() and _HALF_CHARACTER.search(text):
            self.fault = self.fault or JsonError("half a character, read as U+FFFD", self._line)
            return _HALF_CHARACTER.sub("\ufffd", text)
        return text


def _has_too_many_values(text: str) -> bool:
    """Count the tokens first, which is many times faster than parsing up to the limit."""
    return len(text) > MAX_JSON_VALUES and any(islice(_TOKEN.finditer(text), MAX_JSON_VALUES + 1, None))


def parse_json(text: str, first_line: int) -> tuple[Json, JsonError | None]:
    """Return the value, and the first fault that was passed over. Raise one that cannot be passed over."""
    if _has_too_many_values(text):
        raise JsonTooLarge(f"it has more than {MAX_JSON_VALUES:,} values", first_line)
    parser = _Parser(text, first_line)
    value = parser.parse()
    try:
        _DECODER.decode(text)
    except json.JSONDecodeError as error:
        rest = text[error.pos : error.pos + 20].partition("\n")[0]
        return value, JsonError(f"{error.msg.lower()}, at {quoted(rest)}", first_line + error.lineno - 1)
    return value, parser.fault
