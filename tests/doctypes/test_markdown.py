"""Markdown, and the front matter of its generators."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import codes

import dml_rdf


def read(folder, content, name="a.md", **options):
    (path := folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return dml_rdf.extract(path, **({"text": True} | options))


def said(result, ending):
    return [(str(one.object), one.line) for one in result.statements if one.predicate.endswith(ending)]


@pytest.mark.parametrize(
    "front",
    [
        "---\ntitle: Eels\nauthor: Ada Byron and Ben Ode\ndate: 2021-03-04\ntags: fish rivers\n---",
        "---\nTitle: '*Eels*'\nauthors: [Ada Byron, Ben Ode]\ndate: March 4, 2021\nkeywords: fish, rivers\n...",
        "---\ntitle: >-\n  Eels\nauthor:\n- name: {given: Ada, family: Byron}\n- Ben Ode^[Delta Lab]\n"
        "date: 4.3.2021\ncategories: [fish, rivers]\n---",
        "Title: Eels\nDate: 2021-03-04\nTags: fish, rivers\nAuthors: Ada Byron\n    Ben Ode\n",
        '+++\ntitle = "Eels"\ndate = 2021-03-04\ntags = ["fish", "rivers"]\n'
        '[params]\nauthor = "Ada Byron, Ben Ode"\n+++',
        '{\n"title": "Eels", "date": "2021-03-04",\n"tags": ["fish", "rivers"], "author": "Ada Byron & Ben Ode"\n}',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_front_matter_gives_the_record(tmp_path, front, encoding):
    record = read(tmp_path, f"{front}\n# Not the title\n".replace("\n", "\r\n").encode(encoding)).record
    found = [record[key] for key in ("kind", "title", "creators", "date", "subjects")]
    assert found == ["markdown", "Eels", ["Ada Byron", "Ben Ode"], "2021-03-04", ["fish", "rivers"]]


@pytest.mark.parametrize(
    ("name", "date", "expected"),
    [
        ("2020-05-06-eels.md", "", "2020-05-06"),
        ("2020-05-06-eels.md", "2021-01-02", "2021-01-02"),
        ("a.qmd", "5/6/2020", "2020-05-06"),
        ("a.md", "5/6/2020", "2020"),
        ("a.Rmd", '"`r Sys.Date()`"', None),
        ("a.qmd", "last-modified", None),
    ],
)
def test_dates(tmp_path, name, date, expected):
    assert read(tmp_path, f"---\ndate: {date}\n---\n", name).record["date"] == expected


@pytest.mark.parametrize("title", ["1.10", "No", "Vec<T> and __init__", "Tip - a tide table"])
def test_a_title_keeps_its_spelling(tmp_path, title):
    assert read(tmp_path, f"---\ntitle: {title}\n---\n").record["title"] == title


def test_without_front_matter_the_top_heading_is_the_title(tmp_path):
    assert read(tmp_path, "Badges\n\nEels\n====\n\n## Use\n").record["title"] == "Eels"
    assert read(tmp_path, "## One\n\n## Two\n").record["title"] is None


BODY = """---
title: Eels
---
<!-- secret -->{% comment %} secret
{% endcomment %}

## First {#one}

```r
x <- 1
```

::: note
A [survey](survey.md)[^1] of
<span property="dc:rights">`{% raw %}`</span> {{< video x >}}
:::

[^1]: Ibid.

## Comments

[Back](#one) or [here](#comments).
"""


def test_the_body_gives_sections_text_links_and_rdfa_on_the_lines_of_the_source(tmp_path):
    result = read(tmp_path, BODY)
    iri = result.iri
    assert said(result, "title") == [("Eels", 2), ("First", 7), ("Comments", 20)]
    assert said(result, "hasPart") == [(iri + "#one", 7), (iri + "#comments", 20)]
    assert said(result, "references") == [(iri.replace("a.md", "survey.md"), 14)]
    assert said(result, "rights") == [("{% raw %}", 15)]
    assert said(result, "/text")[0] == ("First x <- 1 A survey of {% raw %} Ibid.", 7)
    assert "secret" not in result.serialize("ntriples")


def test_without_enrich_only_its_rdfa_is_stated(tmp_path):
    assert [str(one.object) for one in read(tmp_path, BODY, text=False).statements] == ["{% raw %}"]


BLOCKS = [
    "- a\n- b",
    "> a\n> b",
    "    code\n    more",
    "```\n\n```",
    "a|b\n-|-\n1|2",
    "***",
    "A\n=",
    "`a\nb`",
    "<p>\n</p>",
]


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*BLOCKS, "", "[r]: x", "1. a\n\n   b", "a  \nb"]), max_size=8))
def test_no_block_shifts_the_lines_after_it(tmp_path_factory, blocks):
    before = "".join(block + "\n\n" for block in blocks)
    result = read(tmp_path_factory.mktemp("any"), before + 'x <b property="dc:rights">y</b>')
    assert said(result, "rights") == [("y", before.count("\n") + 1)]


def test_broken_front_matter_costs_only_itself(tmp_path):
    result = read(tmp_path, "---\nlayout: post\ntitle: Eels: a life\n---\n# Eels\n")
    assert [(problem.code, problem.line) for problem in result.problems] == [("invalid-front-matter", 3)]
    assert result.record["title"] == "Eels"


def test_yaml_builds_no_object_and_expands_no_alias(tmp_path):
    laughs = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(20))
    result = read(tmp_path, f"---\n{laughs}tags: *a20\nx: !!python/object/apply:exit [1]\ntitle: Eels\n---\n")
    assert (result.record["title"], result.record["subjects"], codes(result.problems)) == ("Eels", [], [])


@pytest.mark.parametrize(
    "text",
    [f"---\na: &a {'x' * 100_000}\ntags: [{'*a,' * 1000}]\n---\n", f"[a]: urn:{'x' * 100_000}\n\n{'[a] ' * 1000}"],
    ids=["aliases", "links"],
)
def test_repeats_meet_the_limit(tmp_path, text):
    with pytest.raises(dml_rdf.Error, match="literal text limit"):
        read(tmp_path, text)


def test_the_title_block_of_pandoc(tmp_path):
    result = read(tmp_path, "% Eels of\n  the north\n% Ada Byron; Ben Ode\n  Cy Doe\n% 3 March 2020\n\nThey swim.")
    assert (result.record["title"], result.record["creators"]) == (
        "Eels of the north",
        ["Ada Byron", "Ben Ode", "Cy Doe"],
    )
    assert (said(result, "/date"), said(result, "/text")[0][0]) == ([("2020-03-03", 5)], "They swim.")


@pytest.mark.parametrize(
    ("content", "title"),
    [
        ('<div align="center">\n<h1><img src="a.png"> Eels</h1></div>\n\n## Use', "Eels"),
        ("<!-- <h1>Old</h1> -->\n\n# Eels", "Eels"),
        ("Note: a draft\n\n# Eels", "Eels"),
        ("%\n% Ada Byron\n\n# Eels", "Eels"),
    ],
)
def test_the_title_without_front_matter(tmp_path, content, title):
    assert read(tmp_path, content).record["title"] == title


def test_an_author_that_is_a_link_in_a_wiki(tmp_path):
    assert read(tmp_path, '---\nauthor: ["[[Ada Byron]]"]\n---').record["creators"] == ["Ada Byron"]


def test_pasted_html_is_no_part_of_a_title_and_open_access_is_no_licence(tmp_path):
    record = read(tmp_path, "---\ntitle: <i>Zostera</i> &amp; eels\nlicense: open access\n---").record
    assert (record["title"], record["license"]) == ("Zostera & eels", None)


@pytest.mark.parametrize(("mark", "most"), [("> ", 99), ("- ", 49)])
def test_nesting_is_read_whole_or_refused(tmp_path, mark, most):
    assert "eels" in read(tmp_path, f"Start\n\n{mark * most}eels\n").serialize()
    with pytest.raises(dml_rdf.DocumentError) as caught:
        read(tmp_path, f"Start\n\n{mark * (most + 1)}eels\n")
    assert [(one.code, one.line) for one in caught.value.problems] == [("limit-exceeded", 3)]
