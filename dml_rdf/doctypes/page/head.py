"""What the `meta` elements, the `title` and the typed links of a page declare."""

from dml_rdf.doctypes.page.sources import KEYS
from dml_rdf.doctypes.page.value import Metas, Value, meta_names
from dml_rdf.doctypes.page.view import View

_OF_ANOTHER_THING = "body [typeof], body [about], body [itemscope]"


def read_head(view: View) -> Metas:
    """The values that some source reads, wherever on the page they stand."""
    metas: Metas = {}

    def note(name: str, element: object, text: str) -> None:
        metas.setdefault(name, []).append(Value(text, *view.place(element), view.language(element)))

    note("@lang", view.root, view.root.attr("xml:lang") or view.root.attr("lang") or "")
    for title in view.root.iter_elements("title"):
        if not title.closest("svg"):
            note("<title>", title, title.text)
    for meta in view.root.iter_elements("meta"):
        written = f"{meta.attr('name') or meta.attr('http-equiv') or ''} {meta.attr('property') or ''}"
        for name in meta_names(written):
            content = meta.attr("content") or ""
            if name == "citation_author_orcid" and (authors := metas.get("citation_author")):
                authors[-1] = authors[-1]._replace(orcid=content.strip())
            elif name in KEYS and not (meta.attr("property") and meta.closest(_OF_ANOTHER_THING)):
                note(name, meta, content)
    for link in view.root.select("link[rel~=canonical i], [rel~=license i]"):
        if (reference := (link.attr("href") or "").strip()) and not link.closest("figure"):
            for relation in link.attr("rel").lower().split():
                note("rel=" + relation, link, view.iri(link, reference))
    return metas
