"""The options with which documents are read: one table, from which the flags, checks and help follow."""

import os
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, TypedDict

FilePath = str | os.PathLike[str]
Several = FilePath | Iterable[FilePath] | None


class Option(NamedTuple):
    keyword: str
    help: str
    metavar: str = ""  # empty for a switch; with "=" for pairs, which Python takes as a dict
    check: str = ""  # the function of extraction/options.py that checks a value, and gives it as `Options` holds it
    each: str = ""  # if the flag may be repeated: its name, which is that of one value

    @property
    def flag(self) -> str:
        return self.each or self.keyword.replace("_", "-")


# `Keywords` and `Options` repeat the names for type checkers. A test holds them to this table.
READING_OPTIONS = (
    Option("base", "The IRI of the one document. Default: its file: IRI or URL.", "IRI", "base_iri"),
    Option("base_folder", "The IRI of the folder or archive; relative paths are added to it.", "IRI", "base_iri"),
    Option("host", "{hosts}. Default: detected.", "NAME", "host_name"),
    Option("rdfa", "Override the document's version of RDFa.", "[1.0|1.1]", "rdfa_version"),
    Option("enrich", "Also describe titles, structure and links."),
    Option("text", "Also give the text of each section. Implies --enrich."),
    Option("role", "Give statements for @role."),
    Option("embedded", "Also read embedded RDF/XML, Turtle and JSON-LD."),
    Option("microdata", "Also read Microdata."),
    Option("microformats", "Also read microformats. Needs the microformats extra."),
    Option("repair", "Read what publishers meant, despite common mistakes. Implies --embedded --microdata."),
    Option("guess", "Fill what a page does not declare from what it shows. Implies --enrich."),
    Option("full", "The same as --text --embedded --microdata --repair --guess."),
    Option("mappings", "A document type of your own. Implies --enrich.", "FILE", "mapping_files", each="mapping"),
    Option("corrections", "A CSV file of corrections to the records.", "FILE", "corrections_file"),
    Option("expand", "Add what the vocabularies imply."),
    Option("vocabularies", "A vocabulary of your own.", "IRI=FILE", "vocabulary_files", each="vocabulary"),
    Option("prefixes", "A prefix that documents forgot to declare.", "NAME=IRI", "prefix_iris", each="prefix"),
    Option("encoding", "Override the declared encoding.", "NAME", "encoding_name"),
    Option("xinclude", "Follow XInclude. Default: on."),
    Option("include_root", "The folder that includes may come from.", "DIR", "existing_folder"),
    Option("max_size", "The largest document, with its includes. Default: 512MiB.", "SIZE", "size_in_bytes"),
    Option("strict", "Exit with 1 on a warning too."),
    Option("ignore", "Leave out problems of this code.", "CODE", "problem_codes", each="ignore"),
)


class Keywords(TypedDict, total=False):
    """The options as a caller gives them."""

    base: str | None
    base_folder: str | None
    host: str | None
    rdfa: str | None
    enrich: bool
    text: bool
    role: bool
    embedded: bool
    microdata: bool
    microformats: bool
    repair: bool
    guess: bool
    full: bool
    mappings: Several
    corrections: FilePath | None
    expand: bool
    vocabularies: Mapping[str, FilePath] | None
    prefixes: Mapping[str, str] | None
    encoding: str | None
    xinclude: bool
    include_root: FilePath | None
    max_size: int | str | None
    strict: bool
    ignore: Collection[str] | None


class Options(NamedTuple):
    """The options, checked, as values that JSON can hold."""

    base: str | None = None
    base_folder: str | None = None
    host: str | None = None
    rdfa: str | None = None
    enrich: bool = False
    text: bool = False
    role: bool = False
    embedded: bool = False
    microdata: bool = False
    microformats: bool = False
    repair: bool = False
    guess: bool = False
    mappings: Sequence[str] = ()
    corrections: str | None = None
    expand: bool = False
    vocabularies: Mapping[str, str] = {}
    prefixes: Mapping[str, str] = {}
    encoding: str | None = None
    xinclude: bool = True
    include_root: str | None = None
    max_size: int = 512 << 20
    strict: bool = False
    ignore: Collection[str] = ()

    @property
    def files(self) -> list[str]:
        """The files that the options name."""
        return [*self.vocabularies.values(), *self.mappings, *filter(None, [self.corrections])]

    @property
    def enriches(self) -> bool:
        return self.enrich or self.text or self.guess or bool(self.mappings)


# By flag, each keyword and whether it is a switch. Messages also name some flags that are no reading options.
_KEYWORDS = {option.flag: (option.keyword, not option.metavar) for option in READING_OPTIONS} | {
    flag: (flag.replace("-", "_"), flag in ("broken", "duplicates", "prune"))
    for flag in """broken creator duplicates exclude forget format jobs kind language limit missing oai oai-prefix
        oai-set prune scheduler shapes since sitemap subject timeout type until""".split()
}
# What stands in quotation marks comes from a document or from the caller, and stays as it is.
_FLAG = r"""(?x) "[^"\n]*" | (?<![^\s(]) --(?P<no>no-)?(?P<name>[a-z]+(?:-[a-z]+)*) (?![\w=]|\.\w)
    (?:[ ](?P<value> [^\s=]+=[^\s;,]+ | (?:[a-z]+-?)?\d(?:[\w.-]*\w)? | (?:dml|html|svg|techrep|xhtml|xml)\b))?"""


def with_keywords(message: str) -> str:
    """Reword a message for Python: `--enrich` becomes `enrich=True`, and `--host dml` becomes `host="dml"`."""
    return re.sub(_FLAG, _as_keyword, message) if "--" in message else message


def _as_keyword(flag: re.Match[str]) -> str:
    if flag["name"] not in _KEYWORDS:
        return flag[0]
    (keyword, is_switch), value = _KEYWORDS[flag["name"]], flag["value"]
    if is_switch:
        return f"{keyword}={not flag['no']}" + (f" {value}" if value else "")
    key, is_pair, item = (value or "").partition("=")
    argument = f'{{"{key}": "{item}"}}' if is_pair else key if key.isdigit() or not key else f'"{key}"'
    return f"{keyword}={argument}"
