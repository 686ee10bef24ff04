"""TeX Live typesets the BibTeX of a catalogue, and its CSL-JSON conforms to CSL's own schema."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import jsonschema
import pytest
from support import EXAMPLES

import dml_rdf
from dml_rdf.record.names import with_parts
from dml_rdf.record.work_types import TYPES

BLANK = dict.fromkeys(dml_rdf.extract(data="<html/>").record) | {"iri": "urn:ex:a", "path": "a.html", "kind": "html"}
TEXTS = [
    r"\input{gone} } @book{b, 50% of $5 & #1 a_b ^ ~ < > | ` -- ''",
    "{ alone",
    "#MeToo in DNA",
    "NF-κB and αβ at −5 ≤ 3′, $α$",
    "thin\u2009space, zero\u200bwidth, heart\ufe0f, cafe\u0301, bell\x07, line\u2028break",
    '[a] "b" and c\\',
]
NAMES = [
    "Émile Zola",
    "Jean-Éric Ørsted",
    "Ana Bará",
    "Łukasz Żółć",
    "Şule Çağ",
    "Þóra Guðrún",
    "Barnes And Noble",
    "Martin Luther King, Jr.",
    "Ludwig van Beethoven",
    "École des mines",
    "Thé Group",
    "AT&T",
    "a, b, c, d",
]
WORKS = [
    *({"title": text, "creators": [text], "subjects": [text, text], "publisher": text} for text in TEXTS),
    *(dict.fromkeys(["description", "license", "language", "date", "url"], text) for text in TEXTS),
    *({"type": "chapter", **dict.fromkeys(["title", "container", "volume", "issue", "pages"], text)} for text in TEXTS),
    *({"creators": [with_parts(text, {"family": text, "given": text})], "title": "A"} for text in TEXTS),
    *({"type": name, "title": name, "container": "Tides", "issue": "3", "contributors": NAMES[:1]} for name in TYPES),
    *({"creators": [name], "date": "2020-05-01T10:00:00Z", "title": "A"} for name in NAMES),
    *({"kind": kind, "creators": NAMES, "date": "2020", "publisher": "A & B"} for kind in ("jats", "epub", "techrep")),
    *({"title": "A", "language": tag} for tag in ("en_US", "de, en", "français")),
    {"title": "A", "identifiers": ["https://doi.org/10.1000/a_b%23c", "urn:isbn:9780141439518"]},
    {"title": "A", "license": "https://example.org/a_b#c", "url": "https://example.org/~a/b%20c?d=e&f#g"},
    {},
]


@pytest.fixture(scope="module")
def works():
    works = dml_rdf.catalogue(EXAMPLES / "library", jobs=1)
    works += [BLANK | work for work in WORKS]
    return works


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def typeset(folder, works, preamble, bibliography, program):
    """Run LaTeX, the bibliography's program and LaTeX again. Gives what that program made, which must be UTF-8."""
    works.write(folder / "works.bib")
    head = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{url}" + preamble
    (folder / "a.tex").write_text(head + r"\begin{document}\nocite{*}" + bibliography + r"\end{document}")
    latex = ["pdflatex", "-draftmode", "-halt-on-error", "-interaction=nonstopmode", "a"]
    for command in (latex, [program, "a"], latex):
        done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace")
        assert done.returncode == 0, done.stdout[-1500:]
    return " ".join((folder / "a.bbl").read_text("utf-8").split())


@needs("bibtex")
@pytest.mark.parametrize(
    ("style", "expected"),
    [
        ("abbrv", [r"{\'E}.~Zola", r"J.-{\'E}. {\O}rsted", r"M.~L. King, Jr.", "MeToo in DNA"]),
        ("alpha", [r"[{\'E}co20]{ecole2020-", r"[{\O}rs20]"]),
        ("plainnat", [r"\url{https://example.org/~a/b%20c?d=e&f#g}"]),
    ],
)
def test_bibtex_typesets_every_work(tmp_path, works, style, expected):
    preamble = r"\usepackage[numbers]{natbib}" * (style == "plainnat")
    made = typeset(tmp_path, works, preamble, rf"\bibliographystyle{{{style}}}\bibliography{{works}}", "bibtex")
    assert made.count(r"\bibitem") == len(works)
    assert [text for text in expected if text not in made] == []


@needs("biber")
def test_biblatex_typesets_every_work(tmp_path, works):
    preamble = r"\usepackage[style=reading]{biblatex}\addbibresource{works.bib}"  # a style that shows abstracts too
    made = typeset(tmp_path, works, preamble, r"\printbibliography", "biber")
    assert made.count(r"\entry{") == len(works)
    assert "{en-US}" in made
    assert made.count(rf"\name{{author}}{{{len(NAMES)}}}") == 3
    assert "given={Émile}" in made
    assert r"\relax\bibnamedelim" not in made  # which would be a space inside a word


@needs("bibtex")
def test_bibtex_cuts_no_letter_of_another_script(tmp_path, works):
    some = works[:0]
    some += [
        BLANK | {"creators": [name]} for name in ("Жанна Иванова", "Ελένη Παππά", "夏目漱石", "Ánh Nguyễn", "Иванова")
    ]
    some.write(tmp_path / "works.bib")
    for style in ("abbrv", "alpha"):
        (tmp_path / "a.aux").write_text(f"\\citation{{*}}\n\\bibstyle{{{style}}}\n\\bibdata{{works}}\n")
        subprocess.run(["bibtex", "a"], cwd=tmp_path, capture_output=True, check=True)
        assert "Иванова" in re.sub(r"\\relax|[{}\s]", "", (tmp_path / "a.bbl").read_text("utf-8"))


@pytest.mark.skipif("CSL_SCHEMA" not in os.environ, reason="CSL_SCHEMA does not name CSL's csl-data.json")
def test_csl_json_conforms_to_its_schema(tmp_path, works):
    works.write(path := tmp_path / "works.csl.json")
    items = json.loads(path.read_bytes())
    jsonschema.validate(items, json.loads(Path(os.environ["CSL_SCHEMA"]).read_bytes()))
    assert items[-2]["custom"] == {"license": "https://example.org/a_b#c"}
    assert items[-6]["language"] == "en-US"
