"""Formats other than markup, under the vague types that servers give them."""

import pytest

import dml_rdf


@pytest.mark.parametrize(
    ("path", "content_type", "body"),
    [
        ("/a.md", "text/plain", b'<b property="urn:p">x</b> and text'),
        ("/a.ttl", "text/plain", b'<> <urn:p> "x" .'),
        ("/a", "text/turtle", b'<> <urn:p> "x" .'),
        ("/a.jsonld", "application/json", b'{"urn:p": "x"}'),
        ("/a", "application/json", b'{"@context": {"p": "urn:p"}, "p": "x"}'),
    ],
)
def test_the_type_the_suffix_or_the_content_tells_the_format(site, path, content_type, body):
    site.routes[path] = (200, {"Content-Type": content_type}, body)
    assert [str(statement.object) for statement in dml_rdf.extract(site.url + path).statements] == ["x"]
