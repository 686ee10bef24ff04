"""Host languages. The steps ask about a feature, never about a name."""

from typing import Final, NamedTuple


class Host(NamedTuple):
    name: str
    default_version: str = "1.1"
    parser: str = "xml"  # or "html": the one to use when the user names this host
    xml_base: bool = True
    src_is_object: bool = False  # beside @rel or @rev, also in RDFa 1.0
    xhtml_terms: bool = False  # next, stylesheet and the rest, also in RDFa 1.1
    base_element: bool = False
    head_and_body: bool = False  # they describe the document, as the root does
    lang_attribute: bool = False
    link_words: bool = False  # rel="nofollow" is the host's own, and no mistake
    property_hides_link_words: bool = False
    datetime: bool = False
    property_copying: bool = False


_XHTML1: Final = Host(
    "xhtml1",
    xml_base=False,
    xhtml_terms=True,
    base_element=True,
    head_and_body=True,
    lang_attribute=True,
    link_words=True,
)
_HTML: Final = _XHTML1._replace(
    name="html", parser="html", xhtml_terms=False, property_hides_link_words=True, datetime=True, property_copying=True
)

HOSTS: Final = {
    host.name: host
    for host in (
        Host("dml", default_version="1.0", src_is_object=True),
        Host("techrep"),
        Host("xml"),
        Host("svg"),
        _XHTML1,
        _HTML._replace(name="xhtml5", parser="xml", xml_base=True),
        _HTML,
    )
}
