"""Facts about schema.org, from the files in `vocabularies/`."""

import json
import re
from functools import cache, lru_cache

from dml_rdf.model.installed import data_path
from dml_rdf.model.terms import SCHEMA, Node


@cache
def context_facts() -> tuple[dict[str, str], list[str]]:
    """The prefixes of its JSON-LD context, and the properties whose value that takes for a link."""
    with open(data_path("schema-org-context.json"), encoding="utf-8") as file:
        facts = json.load(file)
    return facts["prefixes"], facts["links"]


@cache
def _parents() -> dict[Node, list[Node]]:
    """The parents of each of schema.org's classes.

    The file has one plain statement on each line, so it needs no Turtle parser.
    """
    with open(data_path("hierarchies", "schema-org.ttl"), encoding="utf-8") as file:
        lines = re.findall(r"(?m)^:(\w+) rdfs:subClassOf (.*) \.$", file.read())
    return {SCHEMA + name: [SCHEMA + parent[1:] for parent in parents.split(", ")] for name, parents in lines}


@lru_cache(4096)
def is_a(kind: Node, name: str) -> bool:
    """Whether a type is schema.org's class of this name, or a narrower one."""
    return kind == SCHEMA + name or any(is_a(parent, name) for parent in _parents().get(kind, ()))
