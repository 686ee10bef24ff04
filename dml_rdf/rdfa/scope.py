"""What names mean at an element: base, vocabulary, prefixes and language (RDFa Core 1.1, 7.5 steps 2 to 4)."""

from collections.abc import Mapping
from typing import Final

from dml_rdf.model.events import Attributes
from dml_rdf.model.iri import Base, is_absolute, repair, without_fragment
from dml_rdf.model.lexical import is_language_tag, is_name
from dml_rdf.model.problems import quoted
from dml_rdf.model.terms import DC11, RDFA, Node
from dml_rdf.rdfa.hosts import Host
from dml_rdf.rdfa.output import Output, warn_of_repair

# Redefinitions so common that they are no mistake.
_USUAL_MEANINGS: Final = frozenset({DC11, "https://schema.org/", "https://ogp.me/ns#"})


class Saved:
    """What an element changed, to be put back at its end. Copying the prefixes instead would be quadratic."""

    def __init__(self, base: Base, vocabulary: str, language: str) -> None:
        self.base = base
        self.vocabulary = vocabulary
        self.language = language
        self.mappings: list[tuple[dict[str, str], str, str | None]] = []


class Scope:
    def __init__(self, host: Host, is_1_1: bool, address: str, predeclared: Mapping[str, str], out: Output) -> None:
        self.host = host
        self.is_1_1 = is_1_1
        self.out = out
        self.address = Base(address)
        self.base = self.address
        self.vocabulary = ""
        self.language = ""
        self.predeclared = dict(predeclared)
        self.assumed: dict[str, str] = {}  # for prefixes that a page ought to declare, with any meaning it likes
        self.prefixes: dict[str, str] = {}  # for CURIEs
        self.namespaces: dict[str, str] = {}  # for XML literals: by attribute name, as written
        self.declared: dict[str, str] = {}  # each prefix's first meaning, for writers
        self.expanded: dict[str, list[Node]] = {}  # attribute values already expanded under these mappings

    def save(self) -> Saved:
        return Saved(self.base, self.vocabulary, self.language)

    def open(self, attributes: Attributes) -> Saved:
        saved = self.save()
        if self.host.xml_base and "xml:base" in attributes:
            self.set_base(attributes["xml:base"])
        if "vocab" in attributes:
            self._set_vocabulary(attributes["vocab"].strip())
        for name in attributes:
            if name == "xmlns" or name.startswith("xmlns:"):
                self._declare_namespace(name, attributes[name], saved)
        if "prefix" in attributes:
            self._declare_prefixes(attributes["prefix"], saved)
        if "xml:lang" in attributes:
            self._set_language(attributes["xml:lang"].strip())
        elif self.host.lang_attribute and "lang" in attributes:
            self._set_language(attributes["lang"].strip())
        return saved

    def restore(self, saved: Saved) -> None:
        if saved.mappings or saved.vocabulary != self.vocabulary:
            self.expanded = {}
            for table, key, before in reversed(saved.mappings):
                if before is None:
                    del table[key]
                else:
                    table[key] = before
        self.base, self.vocabulary, self.language = saved.base, saved.vocabulary, saved.language

    def iri(self, reference: str) -> Node:
        return self.out.iri(reference, self.base)

    def set_base(self, reference: str) -> None:
        self.base = Base(self._stem(reference))

    def base_of_root(self, attributes: Attributes) -> Node:
        """The IRI by which the document calls itself. To be asked before its root opens."""
        reference = attributes.get("xml:base", "") if self.host.xml_base else ""
        return without_fragment(repair(self.base.resolve(reference)))

    def needs_1_1(self, markup: str) -> None:
        message = f"{markup} is ignored in RDFa 1.0; read the document with --rdfa 1.1"
        self.out.warning("needs-rdfa-1.1", message, markup)

    def _stem(self, reference: str) -> Node:
        """An IRI that others are built on. No statement need hold it as it is, so its warning cannot wait."""
        iri = self.out.charged(self.base.resolve(reference))
        valid = repair(iri)
        if valid != iri:
            warn_of_repair(self.out.report, valid, reference, self.out.source, self.out.line)
        return valid

    def _set_vocabulary(self, reference: str) -> None:
        if not self.is_1_1:
            self.needs_1_1("@vocab")
            return
        self.expanded = {}
        self.vocabulary = self._stem(reference) if reference else ""
        if reference:
            self.out.emit(self.base.document, RDFA + "usesVocabulary", self.vocabulary)

    def _declare_namespace(self, attribute: str, iri: str, saved: Saved) -> None:
        prefix = attribute[6:]
        if attribute == "xmlns" or (iri and is_name(prefix)):
            self._map(self.namespaces, attribute, iri, saved)
            if prefix and prefix != "_":
                self._declare(prefix, iri.strip(), saved)

    def _declare_prefixes(self, value: str, saved: Saved) -> None:
        if not self.is_1_1:
            self.needs_1_1("@prefix")
            return
        words = value.split()
        position = 0
        while position < len(words):
            word = words[position]
            position += 1
            prefix = word[:-1]
            if not word.endswith(":") or position == len(words):
                advice = 'write pairs such as "dct: http://purl.org/dc/terms/", with a space after the colon'
                self.out.warning("invalid-prefix", f"{quoted(word)} in @prefix is ignored; {advice}", word)
                continue
            if prefix == "_" or not is_name(prefix):
                self.out.warning("invalid-prefix", f"{quoted(prefix)} cannot be a prefix; choose another name", word)
            else:
                self._check_redefinition(prefix.lower(), words[position])
                self._declare(prefix, words[position], saved)
                if "xmlns:" + prefix not in self.namespaces:
                    self._map(self.namespaces, "xmlns:" + prefix, words[position], saved)
            position += 1

    def _check_redefinition(self, prefix: str, iri: str) -> None:
        usual = self.predeclared.get(prefix, iri)
        if usual != iri and iri not in _USUAL_MEANINGS:
            message = f"the prefix {quoted(prefix)} usually means {usual}, not {quoted(iri)}; mend it or rename it"
            self.out.warning("prefix-redefined", message, prefix)

    def _declare(self, prefix: str, iri: str, saved: Saved) -> None:
        self._map(self.prefixes, prefix.lower() if self.is_1_1 else prefix, iri, saved)
        if prefix not in self.declared and is_absolute(iri) and repair(iri) == iri:
            self.declared[prefix] = iri

    def _map(self, table: dict[str, str], key: str, value: str, saved: Saved) -> None:
        before = table.get(key)
        if before != value:
            saved.mappings.append((table, key, before))
            table[key] = value
            self.expanded = {}

    def _set_language(self, tag: str) -> None:
        if tag and not is_language_tag(tag):
            guess = tag.replace("_", "-")
            advice = quoted(guess) if is_language_tag(guess) else 'a tag such as "en" or "pt-BR"'
            self.out.warning(
                "invalid-language", f"{quoted(tag)} is no language tag and is dropped; write {advice}", tag
            )
            tag = ""
        self.language = tag
