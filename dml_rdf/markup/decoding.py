"""Reading a file in chunks, and turning its bytes into text.

The HTML parser decodes pages itself. Python's codecs decode XML, as Expat reads no multi-byte legacy encoding.
Neither notices a file that was saved as UTF-8 under an old label, which is the one guess that is made here.
"""

import codecs
import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import IO

from dml_rdf.model.limits import MIB, Budget
from dml_rdf.model.problems import Unreadable, quoted

# What is labelled with one of these encodings is written in its superset, as the web's Encoding Standard knows.
_SUPERSETS = {
    "ascii": "utf-8",
    "utf-8-sig": "utf-8",
    "iso8859-1": "cp1252",
    "iso8859-9": "cp1254",
    "iso8859-11": "cp874",
    "tis-620": "cp874",
    "shift_jis": "cp932",
    "euc_jp": "euc_jis_2004",
    "iso2022_jp": "iso2022_jp_ext",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "euc_kr": "cp949",
    "big5": "cp950",
}
_WEB_NAMES = {"windows-874": "cp874", "iso-8859-8-i": "iso8859-8", "x-mac-cyrillic": "mac-cyrillic"}  # new to Python
_WITH_GAPS = ("cp1252", "cp1254", "cp874")  # the web reads their unassigned bytes as Latin-1 does
_DECLARATION = re.compile(rb"""(?is)(?:\s|<!--.*?-->)*+<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]+)["']""")


def cannot_read(error: Exception) -> Unreadable:
    return Unreadable("unreadable-file", f"cannot read the file: {getattr(error, 'strerror', None) or error}")


def read_chunks(
    open_file: Callable[[], IO[bytes]], budget: Budget, *, repeated: bool = False, once: bool = False
) -> Iterator[bytes]:
    """Yield a file in chunks, and charge them to the budget. A file that can be opened only `once` is not probed."""
    try:
        with open_file() as file:
            count = 0
            while chunk := file.read(MIB):
                budget.read(len(chunk), repeated)
                count += 1
                if count == 4 and not once:
                    _refuse_early(open_file, budget, 4 * MIB)
                yield chunk
    except (Unreadable, MemoryError):
        raise
    except Exception as error:  # each decompressor has errors of its own
        raise cannot_read(error) from error


def _refuse_early(open_file: Callable[[], IO[bytes]], budget: Budget, position: int) -> None:
    """Refuse a file that passes the size limit, without reading it.

    Looking for the end of a large file costs far less than parsing up to the limit.
    """
    with open_file() as file:
        file.seek(min(position + budget.max_size - budget.size, 1 << 40))
        if file.read(1):
            budget.check_size(budget.max_size + 1)


def marked_encoding(head: bytes) -> str | None:
    """The Unicode encoding that the first bytes give away, whatever the document declares."""
    encoding = json.detect_encoding(head)  # by a byte order mark, or else by where the zero bytes lie
    is_binary = encoding.endswith(("-be", "-le")) and not re.match(rb"\0{0,3}[<\s]", head)
    return None if encoding == "utf-8" or is_binary else encoding.removesuffix("-sig")


def declared_encoding(head: bytes) -> str | None:
    """The encoding that an XML declaration names."""
    match = _DECLARATION.match(head)
    return match[1].decode("latin-1").strip() if match else None


def is_utf8(data: bytes) -> bool:
    """Whether `data`, which may end within a character, is UTF-8 and more than ASCII. Chance hardly does that."""
    try:
        return not codecs.getincrementaldecoder("utf-8")().decode(data).isascii()
    except UnicodeDecodeError:
        return False


def _python_name(label: str) -> str:
    try:
        return codecs.lookup(label).name
    except LookupError:  # the HTML parser knows all the web's labels, such as Windows-31J
        import turbohtml

        name = str(turbohtml.parse(b"", encoding=label).encoding).lower()
        return codecs.lookup(_WEB_NAMES.get(name, name)).name


def codec_name(label: str) -> str:
    """Python's name for an encoding. As on the web, Latin-1 means the superset that Windows saves under its name."""
    try:
        name = _python_name(label)
        b"".decode(name) + "x".encode(name).decode(name)  # refuses base64 and other codecs that are not for text
        if name in ("idna", "punycode", "unicode-escape", "raw-unicode-escape"):  # for text, but not for files
            raise LookupError(name)
    except (LookupError, ValueError):
        message = f"{quoted(label)} is no known encoding; name the right one with --encoding"
        raise Unreadable("invalid-encoding", message) from None
    return _SUPERSETS.get(name, name)


def _unassigned_as_latin_1(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error("dml-rdf-latin-1", _unassigned_as_latin_1)


def not_encoded_in(encoding: str, line: int) -> Unreadable:
    message = f"the file is not valid {encoding}; declare its encoding, or name it as in --encoding windows-1252"
    return Unreadable("invalid-encoding", message, line=line)


def decode(chunks: Iterable[bytes], encoding: str) -> Iterator[str]:
    """Decode chunks strictly. A fault names its line."""
    decoder = codecs.getincrementaldecoder(encoding)("dml-rdf-latin-1" if encoding in _WITH_GAPS else "strict")
    line = 1
    for chunk in chain(chunks, [b""]):
        try:
            text = decoder.decode(chunk, not chunk)
        except UnicodeError as error:
            before = error.object[: error.start] if isinstance(error, UnicodeDecodeError) else b""
            raise not_encoded_in(encoding, line + before.count(b"\n")) from None
        line += text.count("\n")
        yield text


def _stated_encoding(head: bytes, served: str | None, warn: Callable[[str], None]) -> str:
    """The encoding that the server or else the file states, unless the bytes plainly belie it."""
    try:
        encoding = codec_name(label := served or declared_encoding(head) or "utf-8")
    except Unreadable:
        if not served:
            raise
        return _stated_encoding(head, None, warn)
    if encoding.startswith(("utf-16", "utf-32")):  # its first bytes would have given it away
        return "utf-8"
    if encoding != "utf-8" and is_utf8(head):
        claim, cure = ("is served as", "server's charset") if served else ("declares", "declaration")
        warn(f"the file {claim} {quoted(label)} but is UTF-8, and was read so; mend the {cure}")
        return "utf-8"
    return encoding


def xml_as_utf8(
    chunks: Iterator[bytes], given: str | None, warn: Callable[[str], None], served: str | None = None
) -> Iterator[bytes]:
    """Recode XML as UTF-8.

    A byte order mark wins over the user's `given` encoding, that over the `served`, and that over the declared.
    """
    head = next(chunks, b"")
    encoding = codec_name(marked_encoding(head) or given or _stated_encoding(head, served, warn))
    whole = chain([head] if head else [], chunks)
    return whole if encoding == "utf-8" else (text.encode("utf-8", "surrogatepass") for text in decode(whole, encoding))
