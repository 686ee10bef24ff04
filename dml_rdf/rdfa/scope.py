"""What names mean at an element.

`Scope` follows the base, vocabulary, prefixes and language (RDFa Core 1.1, 7.5 steps 2 to 4). `Curies` uses them to
turn attribute values into IRIs and blank nodes (7.4).
"""

from collections.abc import Mapping
from typing import Final

from dml_rdf.model.events import Attributes
from dml_rdf.model.iri import Base, is_absolute, repair, without_fragment
from dml_rdf.model.lexical import is_language_tag, is_name
from dml_rdf.model.problems import quoted
from dml_rdf.model.terms import DC11, RDFA, XHV, Node
from dml_rdf.rdfa.hosts import Host
from dml_rdf.rdfa.output import Output, warn_of_repair

# Redefinitions so common that they are no mistake.
_USUAL_MEANINGS: Final = frozenset({DC11, "https://schema.org/", "https://ogp.me/ns#"})
# Schemes written without "//". Any other word before a colon is more likely a prefix that nobody declared.
_SCHEMES: Final = frozenset(
    """
    about acct ark bitcoin blob callto cid data did dns doi fax file geo hdl http https im info irc isbn issn
    jar javascript magnet mailto mid news ni pkg sip sips skype sms tag tel urn uuid view-source xmpp
    """.split()
)
_MOST_REMEMBERED: Final = 4096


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


def _looks_like_iri(prefix: str, reference: str) -> bool:
    return reference.startswith("//") or "+" in prefix or prefix.lower() in _SCHEMES


class Curies:
    """Turns attribute values into IRIs and blank nodes: CURIEs, safe CURIEs and terms."""

    def __init__(self, scope: Scope, terms: Mapping[str, str], well_known: Mapping[str, str]) -> None:
        self.scope = scope
        self.out = scope.out
        self.terms = dict(terms)
        self._well_known = well_known  # only for advice

    def resource(self, value: str) -> Node | None:
        """Read @about or @resource: a safe CURIE, a CURIE or an IRI. Return None if it is to be ignored."""
        if ":" not in value and "[" not in value:
            return self.scope.iri(value)
        value = value.strip()
        if value.startswith("[") and value.endswith("]"):
            return self._safe_curie(value[1:-1].strip())
        prefix, colon, reference = value.partition(":")
        if not colon or reference.startswith("//"):
            return self.scope.iri(value)
        if self.scope.is_1_1 or prefix == "_":
            node = self._curie(prefix, reference)
            if node is not None:
                return node
            if is_name(prefix) and not _looks_like_iri(prefix, reference):
                self._undeclared(prefix, f"{quoted(value)} is kept as an IRI")
        elif self._namespace(prefix) and not _looks_like_iri(prefix, reference):
            message = f"RDFa 1.0 reads {quoted(value)} as an IRI, not a CURIE; write it in [brackets] or use --rdfa 1.1"
            self.out.warning("needs-rdfa-1.1", message, prefix + ":")
        return self.scope.iri(value)

    def predicates(self, value: str) -> list[Node]:
        """Expand @property or @datatype to IRIs. The caller must not change the list."""
        known = self.scope.expanded.get(value)
        return known if known is not None else self._expand(value, value, False)

    def relations(self, value: str) -> list[Node]:
        """Expand @rel or @rev, where RDFa 1.0 too allows terms."""
        key = "\0" + value
        known = self.scope.expanded.get(key)
        return known if known is not None else self._expand(value, key, True)

    def types(self, value: str) -> list[Node]:
        """Expand @typeof, which alone may name a blank node."""
        if "_:" not in value:
            return self.predicates(value)
        return [node for node in [self._name(word, False) for word in value.split()] if node is not None]

    def roles(self, value: str) -> list[Node]:
        return [node for word in value.split() for node in self.predicates(word if ":" in word else ":" + word)]

    def _expand(self, value: str, key: str, is_relation: bool) -> list[Node]:
        iris: list[Node] = []
        for word in value.split():
            if word.startswith("_:"):
                message = f"the blank node {quoted(word)} cannot be a predicate or a datatype; name it with an IRI"
                self.out.warning("blank-predicate", message, word)
            elif (iri := self._name(word, is_relation)) is not None:
                iris.append(iri)
        if len(self.scope.expanded) < _MOST_REMEMBERED:
            self.scope.expanded[key] = iris
        return iris

    def _name(self, word: str, is_relation: bool) -> Node | None:
        """Expand a term, a CURIE or an absolute IRI."""
        prefix, colon, reference = word.partition(":")
        if not colon:
            return self._term(word, is_relation)
        node = None if reference.startswith("//") else self._curie(prefix, reference)
        if node is not None:
            return node
        is_kept = self.scope.is_1_1 and is_absolute(word)
        if not (is_absolute(word) and _looks_like_iri(prefix, reference)):
            self._undeclared(prefix, f"{quoted(word)} is {'kept as an IRI' if is_kept else 'dropped'}")
        elif not is_kept and not (is_relation and self.scope.host.link_words):
            self.scope.needs_1_1("a whole IRI in place of a CURIE")
        return self.out.repaired(word, word) if is_kept else None

    def _term(self, word: str, is_relation: bool) -> Node | None:
        """Expand a term (RDFa Core 1.1, 7.4.3)."""
        scope = self.scope
        if scope.vocabulary and is_name(word[:1] + word[1:].replace("/", "")):
            return self.out.repaired(scope.vocabulary + word, word)
        iri = self.terms.get(word.lower()) if scope.is_1_1 or is_relation else None
        if iri is None and not (is_relation and scope.host.link_words):
            advice = "set @vocab" if scope.is_1_1 else "set @vocab and use --rdfa 1.1"
            message = f"{quoted(word)} is no known term and is dropped; give it a prefix, or {advice}"
            if "," in word or ";" in word:
                message = f"{quoted(word)} is no valid term and is dropped; put only spaces between terms"
            self.out.warning("unresolved-term", message, word)
        return iri

    def _safe_curie(self, curie: str) -> Node | None:
        prefix, colon, reference = curie.partition(":")
        node = self._curie(prefix, reference) if colon else None
        if node is None and colon:
            self._undeclared(prefix, f"{quoted(f'[{curie}]')} is dropped")
        elif node is None and curie:
            message = f"{quoted(f'[{curie}]')} has no prefix and is dropped; write [prefix:name] or an IRI"
            self.out.warning("invalid-curie", message, curie)
        return node

    def _curie(self, prefix: str, reference: str) -> Node | None:
        if prefix == "_":
            return self.out.blank_nodes.named(reference)
        namespace = self._namespace(prefix) if prefix else XHV
        if not namespace:
            return None
        iri = namespace + reference
        plain = self.scope.address.resolve_plain(iri)
        if plain is not None:
            return self.out.charged(plain)
        # A relative namespace resolves against the document's address, whatever the base.
        return self.out.repaired(iri if is_absolute(iri) else self.scope.address.resolve(iri), iri)

    def _namespace(self, prefix: str) -> str | None:
        scope = self.scope
        if not scope.is_1_1 and prefix in scope.prefixes:
            return scope.prefixes[prefix]
        lower = prefix.lower()
        return scope.prefixes.get(lower) or scope.predeclared.get(lower) or scope.assumed.get(lower)

    def _undeclared(self, prefix: str, outcome: str) -> None:
        iri = self._well_known.get(prefix.lower(), "IRI")
        declaration = f'prefix="{prefix}: {iri}"' if self.scope.host.link_words else f'xmlns:{prefix}="{iri}"'
        advice = f"add {declaration} to the root element, or pass --prefix {prefix}={iri}"
        if not self.scope.is_1_1:
            advice += "; RDFa 1.0 reads neither @prefix nor the predeclared prefixes of --rdfa 1.1"
        if not is_name(prefix):
            advice = "a prefix is a name such as dct"
        self.out.warning(
            "undeclared-prefix", f"the prefix {quoted(prefix)} is not declared, so {outcome}; {advice}", prefix
        )
