"""A page whose body has no RDFa is parsed without events, which must change nothing."""

import pytest
from support import read


def page(head, body):
    return f'<html xmlns="http://www.w3.org/1999/xhtml"><head>\n{head}</head>\n<body>{body}</body></html>'


@pytest.mark.parametrize("head", ["<title>T</title>", '<meta property="dc:title" content="T"/><!-- </head> -->'])
@pytest.mark.parametrize(
    "body",
    [
        '<h1\nid="a">One &amp;\r\n<b>two</b></h1><!-- <h2> -->\n<p lang="ca">x <a href="b\n.html">y</a></p><h2/>',
        "<h1>One<?pi x?> <![CDATA[<two>]]></h1>",
        "<h1>caf&eacute;</h1><template><h1>Inert</h1></template>",
        '<h1>One</h1><svg xmlns="http://www.w3.org/2000/svg"><title>Icon</title></svg>',
        '<h1>One</h1><script type="application/ld+json">{"@id": "urn:a", "urn:b": "c"}</script>',
    ],
)
def test_the_statements_and_lines_are_those_that_events_give(head, body):
    direct, by_events = (read(page(head, body + end), full=True) for end in ("<i/>", '<i rel=""/>'))
    assert list(direct.statements) == list(by_events.statements) != []
