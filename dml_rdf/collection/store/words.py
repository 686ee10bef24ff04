"""Words and names as search and the filters compare them: without case or accents, in any script.

SQLite's tokenizers fold only some Latin letters, and take a run of Japanese or Chinese for one word. So we fold text
ourselves, and leave SQLite only to split it at ASCII spaces and punctuation.
"""

import re
import unicodedata
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from dml_rdf.record.names import LIFE_DATES, SUFFIX

Mark = tuple[int, int]  # where a match starts and ends

# The next two patterns are slow to compile, and so are left until a character outside ASCII needs them.
_ACCENTS = "[\u0300-\u036f\u0591-\u05c7\u0640\u064b-\u065f\u0670\u1ab0-\u1aff\u1dc0-\u1dff\ufe00-\ufe2f]"
# Thai, Lao, Myanmar, Khmer, kana, Han and Hangul. Each character is indexed alone, and a word is found as a phrase.
_UNSPACED = (
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005-\u3007\u3040-\u3098\u309b-\u9fff\uac00-\ud7af\U00020000-\U0003ffff]"
)
# Unicode does not decompose these.
_LETTERS = str.maketrans(dict(zip("łøđðħŧıŋ", "loddhtin", strict=True)) | {"æ": "ae", "œ": "oe", "þ": "th", "ʼ": " "})
_ASCII = bytes(range(128))
_BETWEEN = r"\x00-/:-`{-\x7f"  # what parts the words of folded text
_WORD = re.compile(f"[^{_BETWEEN}]+")
_QUOTES = '"“”„«»「」'
_TYPED_TERM = re.compile(rf"((?<!\S)-(?!-))?(?:[{_QUOTES}]([^{_QUOTES}]*)[{_QUOTES}](\*?)|([^\s{_QUOTES}]+))")


class _Folds(dict[int, str]):
    """What each character becomes. It is worked out when the character is first met."""

    def __missing__(self, code: int) -> str:
        self[code] = folded = _fold_character(chr(code))
        return folded


def _fold_character(character: str) -> str:
    category = unicodedata.category(character)
    if category == "Cf" and character != "\u200b":  # such as a soft hyphen, which stands inside a word
        return ""
    if category[0] not in "LNM":
        return character if character.isascii() else " "
    plain = re.sub(_ACCENTS, "", unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", character).casefold()))
    plain = plain.translate(_LETTERS).lower()
    stands_alone = category == "No" or re.match(_UNSPACED, unicodedata.normalize("NFKC", character))
    return f" {plain} " if stands_alone else plain


_FOLDS = _Folds()


def fold(text: str) -> str:
    """Put `text` in lower case and take its accents off. Only ASCII characters then part its words."""
    # Most text has few kinds of other character, and replacing each kind is far faster than looking at every letter.
    others = "" if text.isascii() else text.encode(errors="replace").translate(None, _ASCII).decode()
    for character in set(others):
        if (folded := _FOLDS[ord(character)]).isascii():
            text = text.replace(character, folded)
    if not text.isascii():
        text = text.translate(_FOLDS)
        for voicing in "\u3099\u309a":  # when written apart from its kana, it joins it
            text = text.replace(" " + voicing, voicing + " ")
    return text.lower()


def words_of(text: str) -> list[str]:
    return _WORD.findall(fold(text))


def creator_key(name: str) -> str:
    """Give the same key for "Mensah, Kofi", "Kofi Mensah" and "MENSAH, Kofi (1901-1980)"."""
    pieces = LIFE_DATES.sub("", name[:500]).split(",")
    if len(pieces) > 1 and not SUFFIX.fullmatch(pieces[1]):
        pieces[:2] = pieces[1], pieces[0]
    return " ".join(words_of(" ".join(pieces))) or subject_key(name)


def subject_key(subject: str) -> str:
    """Give a key in which case, accents and punctuation do not count, but C, C++ and C# stay three subjects."""
    return " ".join(words_of(subject)) + "".join(re.findall("[+#]", subject)) or " ".join(subject.split())


KEYS = {"creator": creator_key, "subject": subject_key}


def language_key(tag: str) -> str:
    """Give the same key for "de", "deu" and "GER"."""
    language, hyphen, rest = tag.lower().replace("_", "-").partition("-")
    if re.fullmatch("[a-z]{3}", language):  # a code of ISO 639-2, as libraries use
        from langcodes import Language

        # langcodes would take Tagalog for Filipino, which has no tag of two letters.
        language = "tl" if language == "tgl" else Language.get(language).language or language
    return language + hyphen + rest


class Phrase(NamedTuple):
    """Folded words in a row. In a prefix, the last may go on."""

    words: tuple[str, ...]
    is_prefix: bool = False

    def for_sqlite(self) -> str:
        return f'"{" ".join(self.words)}"' + "*" * self.is_prefix

    def pattern(self) -> str:
        """Give a regular expression that finds the phrase in folded text."""
        # It starts with the first word, and only then looks behind, as a fixed start is found much faster.
        first, *rest = map(re.escape, self.words)
        words = f"[{_BETWEEN}]+".join([f"{first}(?<![^{_BETWEEN}]{first})", *rest])
        return words + (f"[^{_BETWEEN}]*" if self.is_prefix else f"(?![^{_BETWEEN}])")


class Search(NamedTuple):
    wanted: list[Phrase]
    excluded: list[Phrase]

    def for_sqlite(self) -> str:
        """Write it as an FTS5 query. Without a wanted word it is the empty phrase, which nothing matches."""
        wanted = " ".join(phrase.for_sqlite() for phrase in self.wanted) or '""'
        excluded = " OR ".join(phrase.for_sqlite() for phrase in self.excluded)
        return f"({wanted}) NOT ({excluded})" if excluded else wanted


def parse_search(typed: str) -> Search:
    """Read words, "phrases", prefix* and -excluded. Any other character only parts words, so nothing is an error."""
    search = Search([], [])
    for minus, quoted, star, bare in dict.fromkeys(_TYPED_TERM.findall(typed)):
        if words := words_of(quoted or bare):
            is_prefix = (star or quoted or bare).endswith("*")
            (search.excluded if minus else search.wanted).append(Phrase(tuple(words), is_prefix))
    return search


def find_marks(text: str, phrases: list[Phrase]) -> Iterator[Mark]:
    """Yield where the phrases stand in `text`, in order."""
    longest_first = sorted(phrases, key=lambda phrase: -len(phrase.words))
    matches = re.finditer("|".join(phrase.pattern() for phrase in longest_first) or "(?!)", fold(text))
    # Folding changes lengths, so the folded characters are counted to find the way back.
    ends = enumerate(accumulate(len(_FOLDS[ord(character)]) for character in text))
    place, folded_end = -1, 0
    for match in matches:
        while folded_end <= match.start():
            place, folded_end = next(ends)
        start = place
        while folded_end < match.end():
            place, folded_end = next(ends)
        yield start, place + 1


def marks(text: str, typed: str) -> list[Mark]:
    """List where the words of a search stand in any text."""
    return list(find_marks(text, parse_search(typed).wanted))
