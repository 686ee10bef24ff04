"""`dml-rdf check`, its manual, and the terms that the product itself writes."""

import ast
import json
import re

from support import PREFIXES, PROJECT, codes, dml, read, run, write

import dml_rdf

CORRECT = dml('<title>T</title><section><title property="dct:title">S</title></section>')
MISSPELT = dml('<title property="dct:titel">T</title>')


def test_a_correct_document_prints_nothing(tmp_path):
    path = write(tmp_path, {"a.dml": CORRECT})
    done = run("check", path, "--strict")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert json.loads(run("check", path, "-f", "json").stdout) == []


def test_a_warning_fails_only_a_strict_run(tmp_path):
    path = write(tmp_path, {"a.dml": MISSPELT})
    done = run("check", path)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith(f"{path}:1: warning: ") and done.stdout.endswith(" [unknown-term]\n")
    assert run("check", path, "--strict").returncode == 1
    assert run("check", path, "--strict", "--ignore", "unknown-term").returncode == 0


def test_every_source_is_checked_whatever_the_others_hold(tmp_path):
    write(tmp_path, {"a.dml": "<dml><p></dml>", "b.dml": dml(""), "c.dml": dml("")})
    done = run(
        "check", "gone.dml", ".", "--exclude", "c.*", "--ignore", "missing-namespace", "-f", "json", cwd=tmp_path
    )
    problems = json.loads(done.stdout)
    assert done.returncode == 1
    assert list(problems[0]) == ["severity", "code", "message", "source", "line"]
    assert [problem["code"] for problem in problems] == ["unreadable-file", "not-well-formed", "missing-element"]


def test_an_unreadable_document_gives_its_problems(tmp_path):
    assert codes(dml_rdf.check(tmp_path / "gone.dml")) == ["unreadable-file"]
    cut_short = MISSPELT.replace("</dml>", '\n<p href="#later">')
    assert codes(dml_rdf.check(data=cut_short, ignore=["not-well-formed"])) == ["unknown-term", "not-well-formed"]


def codes_in_source():
    reporting = {"warning", "error", "remark", "hint", "Problem", "Unreadable", "LimitExceeded", "_fault", "tell"}
    for path in (PROJECT / "dml_rdf").rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(call, ast.Call) and ast.unparse(call.func).rpartition(".")[2] in reporting:
                words = [str(argument.value) for argument in call.args if isinstance(argument, ast.Constant)]
                yield from (word for word in words if re.fullmatch(r"[a-z]+(-[a-z0-9.]+)+", word))
    for path in (PROJECT / "vocabularies" / "schemas").glob("*.sch"):
        yield from re.findall('flag="(.*?)"', path.read_text("utf-8"))


def test_each_code_has_a_line_in_the_manual():
    documented = re.findall(r"(?m)^\| `(.*?)` \|", (PROJECT / "docs" / "problems.md").read_text("utf-8"))
    used = set(codes_in_source())
    assert {"unknown-term", "broken-rule", "not-well-formed"} <= used <= set(documented)


ROLES = ["abstract", "part", "chapter", "appendix", "toc"]
RICH_DOCUMENTS = [
    dml(
        """<title>T</title><p property="dct:creator">A</p><p property="dct:issued">2009-01-31</p>
        <p href="a" xml:id="p" status="draft"><abbr content="b">c</abbr><quote citation="d">e</quote></p>
        <figure><object src="f" type="image/png"/></figure><note role="footnote">g</note>
        <table><summary>h</summary></table><list><item xml:id="i">j</item></list>"""
        + "".join(f'<section role="{role}"><title>S</title></section>' for role in ROLES),
        'xml:lang="en"',
    ),
    """<report xmlns="http://cesnet.cz/ns/techrep/base/2.0" number="1" status="final"><title short="S">T</title>
    <authors><author affil="o" email="a@example.org">A</author><affiliation xml:id="o">O</affiliation></authors>
    <date>15.2.2010</date><abstract>a</abstract><keywords>k</keywords><body><h1 xml:id="h">H</h1>
    <p><cite bibref="b"/><xref linkend="h"/><a href="c">d</a><index under="e">f</index><footnote>g</footnote></p>
    <figure><image><source format="PNG" file="i"/></image><caption>j</caption></figure><table><caption/></table>
    <biblist><bibitem xml:id="b">B</bibitem></biblist><appendix>X</appendix></body></report>""",
    """<!DOCTYPE html><html lang="en"><title>T</title><meta name="author" content="A"><link rel="canonical" href="c">
    <meta name="description" content="d"><meta name="citation_date" content="2009-01-31"><a href="https://e.example/">""",
]


def test_each_term_that_we_write_exists_in_its_vocabulary():
    from rdflib import RDF

    from dml_rdf.checker.vocabulary import listed_names

    terms = set()
    for markup in RICH_DOCUMENTS:
        for _, predicate, value in read(markup, text=True).graph:
            terms |= {predicate, value if predicate == RDF.type else getattr(value, "datatype", None) or predicate}
    assert len(terms) > 40 and PREFIXES["cito"] + "cites" in map(str, terms)
    split = [re.fullmatch("(.*[/#])(.*)", term).groups() for term in terms]
    assert [namespace + name for namespace, name in split if name not in listed_names(namespace)] == []
