"""Folders, globs and archives, and which of their files are documents."""

import gzip
import io
import os
import tarfile
import zipfile

import pyoxigraph as ox
import pytest
from support import canonical, dml, run, titled, write

import dml_rdf

SITE = "https://example.org/"
LIBRARY = {
    "a.dml": titled("a", '<xi:include href="parts/p.dml"/>'),
    "parts/p.dml": dml('<xi:include href="../q.xml"/>'),
    "q.xml": dml('<p property="ex:p">q</p>'),
    "b/c.html": '<p property="dc:title">c',
    "b/d.dml.gz": gzip.compress(titled("d").encode()),
    "b/no-suffix": titled("e"),
    "README.md": "<p align=center>Not a document",
    "picture.png": b"\x89PNG\0",
    ".git/hidden.dml": titled("hidden"),
    "a.dml~": titled("backup"),
}
SKIPPED = """Skipped 1 file that is Markdown, which --enrich reads.
Skipped 1 file that is in no format that dml-rdf reads: 1 .png.
"""
DOCUMENTS = ["a.dml", "b/c.html", "b/d.dml.gz", "b/no-suffix"]


def archive(path, files):
    contents = {name: data if isinstance(data, bytes) else data.encode() for name, data in files.items()}
    if path.suffix in (".zip", ".epub"):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
            for name, content in contents.items():
                packed.writestr(name, content)
        return path
    with tarfile.open(path, {".tar": "w", ".tgz": "w:gz", ".xz": "w:xz"}[path.suffix]) as packed:
        for name, content in contents.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            packed.addfile(member, io.BytesIO(content))
    return path


def extract(*arguments, **keywords):
    done = run("extract", *arguments, "-f", "nquads", "--base-folder", SITE, **keywords)
    names = [quad.graph_name.value.removeprefix(SITE) for quad in ox.parse(done.stdout, ox.RdfFormat.N_QUADS)]
    return done, list(dict.fromkeys(names))


@pytest.mark.parametrize("name", ["folder", "l.zip", "l.tar", "l.tgz", "l.tar.xz"])
def test_a_folder_and_its_archives_give_the_same_documents(tmp_path, name):
    source = tmp_path / name
    write(source, LIBRARY) if name == "folder" else archive(source, LIBRARY)
    done, names = extract(source)
    assert (done.returncode, names, done.stderr) == (0, DOCUMENTS, SKIPPED)
    assert f'"q" <{SITE}a.dml>' in done.stdout
    with dml_rdf.Collection() as collection:
        assert collection.harvest(source, base_folder=SITE) == (4, 0, 0, 0, 0, 2)
        assert collection.export("nquads") == done.stdout


def test_globs_exclusions_and_a_file_named_twice(tmp_path):
    write(tmp_path, LIBRARY)
    assert extract("**/*.dml", "*.xml", "./a.dml", cwd=tmp_path)[1] == ["a.dml"]
    assert extract("a.*", cwd=tmp_path)[1] == ["a.dml"]
    assert extract(".", "--exclude", "b", cwd=tmp_path)[1] == ["a.dml"]
    assert extract(".", "--exclude", "*.html", "--exclude", "b/*.gz", cwd=tmp_path)[1] == ["a.dml", "b/no-suffix"]
    assert "no file matches" in extract("*.none", cwd=tmp_path)[0].stderr


def test_in_a_loop_the_first_by_path_is_the_document(tmp_path):
    write(
        tmp_path,
        {"b.dml": titled("b", '<xi:include href="a.dml"/>'), "a.dml": titled("a", '<xi:include href="b.dml"/>')},
    )
    done, names = extract(tmp_path)
    assert (done.returncode, names, "loop" in done.stderr) == (1, ["a.dml"], True)


def test_two_documents_with_one_iri_are_an_error_that_names_both(tmp_path):
    write(tmp_path, {"x/a.dml": titled("x"), "y/a.dml": titled("y")})
    for done in (
        extract("x", "y", cwd=tmp_path)[0],
        run("harvest", "x", "y", "-c", "c", "--base-folder", SITE, cwd=tmp_path),
    ):
        assert done.returncode == 1
        assert "x/a.dml" in done.stderr and "y/a.dml" in done.stderr


def test_an_epub_gives_its_content_documents(tmp_path):
    files = {
        "mimetype": "application/epub+zip",
        "META-INF/container.xml": "<container/>",
        "OPS/package.opf": '<?xml version="1.0"?><package><meta property="dcterms:modified">2020</meta></package>',
        "OPS/one.xhtml": '<html xmlns="http://www.w3.org/1999/xhtml"><p property="dc:title">x</p></html>',
    }
    archive(tmp_path / "book.epub", files)
    assert extract(tmp_path)[1] == ["book.epub/OPS/one.xhtml"]


def test_odd_file_names(tmp_path):
    names = ["a b.dml", "a#b.dml", "100%.dml", "é.dml", "[x].dml", os.fsdecode(b"\xff.dml")]
    write(tmp_path / "l", {name: titled("t", '<p property="no:p"/>') for name in names})
    done, found = extract(tmp_path / "l")
    assert sorted(found) == sorted(["a%20b.dml", "a%23b.dml", "100%25.dml", "%C3%A9.dml", "%5Bx%5D.dml", "%FF.dml"])
    collection = tmp_path / "c é?#%.db"
    assert run("harvest", tmp_path / "l", "-c", collection, "--base-folder", SITE).returncode == 0
    assert "6 unchanged" in run("harvest", "-c", collection).stderr
    assert canonical(run("export", "-c", collection, "-f", "nq").stdout) == canonical(done.stdout)
    assert run("query", "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", "-c", collection).stdout.split()[-1] == "6"
    for listing in (["locate"], ["status", "--problems"], ["status", "--documents", "-f", "csv"]):
        assert run(*listing, "-c", collection).stdout.count(".dml") >= 6


def cut_tar(folder, length):
    path = archive(folder / "cut.tar", {"kept.dml": titled("kept"), "lost.dml": titled("lost")})
    path.write_bytes(path.read_bytes()[:length])


def zip_bomb(folder):
    with zipfile.ZipFile(folder / "bomb.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        packed.writestr("kept.dml", titled("kept"))
        with packed.open("bomb.xml", "w") as member:
            member.write(b"<a>")
            for _ in range(130):
                member.write(b"<b/>" * (1 << 20))


FAULTS = {
    "a bad document": (lambda folder: write(folder, {"bad.dml": "<a>"}), "not well-formed", 1),
    "a link to itself": (lambda folder: (folder / "l.dml").symlink_to("l.dml"), "symbolic links", 1),
    "a link to the folder": (lambda folder: (folder / "up").symlink_to("."), "loop", 1),
    "a tar cut within a member": (lambda folder: cut_tar(folder, 1600), "cut short", 2),
    "a tar cut between members": (lambda folder: cut_tar(folder, 1024), "cut short", 2),
    "a cut zip": (lambda folder: write(folder, {"cut.zip": b"PK\3\4"}), "cut short", 1),
    "a cut gzip": (lambda folder: write(folder, {"c.dml.gz": LIBRARY["b/d.dml.gz"][:-20]}), "cannot read", 1),
    "a bomb": (zip_bomb, "size limit", 2),
    "a member outside": (
        lambda folder: archive(folder / "a.zip", {"../x.dml": titled("x"), "k.dml": titled("k")}),
        "outside",
        2,
    ),
    "an include outside": (
        lambda folder: archive(folder / "a.zip", {"k.dml": titled("k", '<xi:include href="../good.dml"/>')}),
        "outside",
        2,
    ),
}


@pytest.mark.parametrize(("spoil", "cause", "kept"), FAULTS.values(), ids=FAULTS)
def test_a_fault_is_reported_at_each_harvest_and_the_rest_is_stored(tmp_path, spoil, cause, kept):
    spoil(write(tmp_path / "l", {"good.dml": titled("good")}).parent)
    for _ in range(2):
        done = run("harvest", "l", "-c", "c", cwd=tmp_path)
        assert (done.returncode, cause in done.stderr, "1 failed" in done.stderr) == (1, True, True)
    status = dml_rdf.Collection(tmp_path / "c").status()
    assert (status["documents"], status["failed"]) == (kept, 1)


def test_the_real_books_files_are_one_document(real):
    with dml_rdf.Collection() as collection:
        assert collection.harvest(real / "dml" / "specification").added == 1
        assert collection.status()["triples"] == 51


def test_a_damaged_archive_keeps_its_documents_until_pruned_but_a_bad_member_keeps_nothing(tmp_path):
    files = {"a.dml": titled("a"), "../x.dml": ""}
    with dml_rdf.Collection() as collection:
        collection.harvest(archive(tmp_path / "l.zip", files | {"b.dml": titled("b")}))
        assert collection.harvest(archive(tmp_path / "l.zip", files)).removed == 1
        write(tmp_path, {"l.zip": "junk"})
        assert [collection.harvest(prune=prune).removed for prune in (False, False, True)] == [0, 0, 1]


def test_an_archive_within_an_archive_is_named_as_unread(tmp_path):
    inner = archive(tmp_path / "inner.zip", {"b.dml": titled("b")}).read_bytes()
    done, names = extract(archive(tmp_path / "l.zip", {"a.dml": titled("a"), "inner.zip": inner}))
    assert (done.returncode, names) == (0, ["a.dml"])
    assert "inner.zip:1: warning: an archive is not read from within another" in done.stderr
