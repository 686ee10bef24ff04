"""Works that seem to be one, and names that seem to be one creator's. Both are found by keys, in linear time."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from dml_rdf.collection.library.filters import Filters
from dml_rdf.collection.library.reader import kept
from dml_rdf.collection.library.works import Count, Works
from dml_rdf.collection.store.words import creator_key, subject_key
from dml_rdf.record.identifiers import doi_iri, orcid_address
from dml_rdf.record.names import SUFFIX
from dml_rdf.record.work import Record

_ISBN = re.compile(r"(?i)(?:(?:urn:)?isbn(?:-?1[03])?[: ]*|(?=97[89]))(97[89])?(\d{9})[\dX]\b")


class Duplicates(Works):
    @kept(1)
    def duplicates(self, filters: Filters) -> list[Record]:
        return side_by_side(self.records(filters))

    @kept(1)
    def spellings(self) -> list[list[Count]]:
        """List the creators whose name is a shorter form of others', each with those, as "E. Raymond" may be Eric."""
        creators = sorted(self.all_counts(Filters(), None)["creator"], key=lambda one: len(one.label))
        forms = {one: _forms(one.label) for one in creators}
        longer = defaultdict(list)
        for one in creators:
            for form in set(forms[one][1:]) - {forms[one][0]}:
                longer[form].append(one)
        groups, listed = [], set[Count]()
        for one in creators:
            if one not in listed and (found := longer.pop(forms[one][0], None)):
                # Two ORCIDs are two people.
                others = [other for other in found if not (orcid_address(one.value) and orcid_address(other.value))]
                groups += [[one, *others]] if others else []
                listed.update(others)
        return sorted(groups, key=lambda group: -sum(one.works for one in group))


def _name_words(name: str) -> list[str]:
    words = creator_key(name).split() or [""]
    return words[:-1] if len(words) > 2 and SUFFIX.fullmatch(words[-1]) else words


def _forms(name: str) -> list[str]:
    """The name's words, and then its shorter forms."""
    *given, family = _name_words(name)
    initials = [word[0] for word in given]
    forms = [given, given[:1], given[:1] + initials[1:], initials, initials[:1]]
    return [" ".join([*form, family]) for form in forms]


def _keys(record: Record) -> Iterator[tuple[str, ...]]:
    """What another work may share with this one. Each key begins with its name."""
    for identifier in record["identifiers"]:
        if doi := doi_iri(identifier):
            yield "DOI", doi
        elif isbn := _ISBN.match(re.sub(r"(?<=\d)[- ](?=[\dX])", "", identifier)):
            yield "ISBN", isbn[1] or "978", isbn[2]  # the same for ten digits and thirteen
    if record["title"] and record["creators"] and (year := re.search(r"\d{4}", record["date"] or "")):
        yield "title, creator and year", subject_key(record["title"]), _forms(record["creators"][0])[-1], year[0]


def side_by_side(records: Iterable[Record]) -> list[Record]:
    """The records that share a key with another, by groups. Each gets its `group`'s number, and what it `shares`."""
    keyed = [(record, list(dict.fromkeys(_keys(record)))) for record in records]
    holders = defaultdict(list)
    for number, (_, keys) in enumerate(keyed):
        for key in keys:
            holders[key].append(number)
    shared = {key for key, numbers in holders.items() if len(numbers) > 1}
    found: list[Record] = []
    for _, keys in keyed:
        members, waiting = set[int](), [key for key in keys if key in shared]
        while waiting:  # A may share a DOI with B, which shares an ISBN with C
            for number in set(holders.pop(waiting.pop(), ())) - members:
                members.add(number)
                waiting += keyed[number][1]
        group = found[-1]["group"] + 1 if found else 1
        for record, own in (keyed[number] for number in sorted(members)):
            found.append(record | {"group": group, "shares": list(dict.fromkeys(k[0] for k in own if k in shared))})
    return found
