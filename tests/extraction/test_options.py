"""The table of reading options, and what follows from it."""

import re
from pkgutil import resolve_name

import pytest
from support import PROJECT, run, titled, write

import dml_rdf
from dml_rdf.model.options import READING_OPTIONS, Keywords, Options


def test_the_typed_lists_agree_with_the_table():
    keywords = [option.keyword for option in READING_OPTIONS]
    assert list(Keywords.__annotations__) == keywords
    assert list(Options._fields) == [keyword for keyword in keywords if keyword != "full"]
    switches = [name for name, kind in Keywords.__annotations__.items() if kind is bool]
    assert [option.keyword for option in READING_OPTIONS if not option.metavar] == switches
    assert [option.keyword for option in READING_OPTIONS if not option.check] == switches


def test_each_option_is_in_the_help_and_the_manual():
    shown, manual = run("extract", "--help").stdout, (PROJECT / "docs/command-line.md").read_text("utf-8")
    for option in READING_OPTIONS:
        assert f"--{option.flag} {option.metavar}" in shown
        assert re.search(rf"^\| .*--{option.flag}\b", manual, re.MULTILINE)
        assert re.search(rf"^\| .*`{option.keyword}\b", manual, re.MULTILINE)


def test_every_function_that_a_table_names_exists():
    source = "".join(path.read_text("utf-8") for path in (PROJECT / "dml_rdf").rglob("*.py"))
    names = set(re.findall(r'"(dml_rdf\.[\w.]+:\w+)"', source))
    assert "dml_rdf.extraction.readers.markup:read_markup" in names
    assert all(resolve_name(name) for name in names)


@pytest.mark.parametrize("login", ["ann:s3cret", "ann:s3cret/?#", "ann:s3cret@x", "s3cret"])
def test_a_login_in_a_base_is_published_nowhere(tmp_path, login):
    book = write(tmp_path / "lib", {"a.dml": titled("Eels", '<p href="b.dml">Glass eels</p>')})
    site = f"https://{login}@example.org/"
    assert dml_rdf.extract(book, base=site + "a").serialize("nt").startswith("<https://example.org/a> ")
    assert dml_rdf.catalogue(book.parent, base_folder=site)[0]["iri"] == "https://example.org/a.dml"
    dml_rdf.render(book, tmp_path / "page.html", base=site + "a")
    dml_rdf.render(book.parent, tmp_path / "site", base_folder=site)
    with dml_rdf.Collection(tmp_path / "c") as collection:
        collection.harvest(book.parent, base_folder=site, full=True)
    written = [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    assert sum(b"https://example.org/" in content for content in written) >= 3
    assert not any(b"s3cret" in content for content in written)


@pytest.mark.parametrize("start", ["", "//", "https:/", "https//", "http;//"])
def test_a_mistyped_base_is_refused_without_its_password(start):
    with pytest.raises(ValueError, match=r"example\.org/a") as refusal:
        dml_rdf.extract(data=titled("Eels"), base=start + "ann:s3cret@example.org/a")
    assert "s3cret" not in str(refusal.value)


@pytest.mark.parametrize("base", ["tag:ann@example.org,2020:a", "https://example.org:8/@ann", "file:/a/b@c"])
def test_a_base_may_hold_an_at_sign_that_is_no_login(base):
    assert dml_rdf.extract(data=titled("Eels"), base=base).serialize("nt").startswith(f"<{base}> ")
