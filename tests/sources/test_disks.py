"""What happens to files and archives: unmounted disks, files that are cut, links, and names in other encodings."""

import gzip
import io
import os
import shutil
import tarfile
import zipfile
from stat import S_ISDIR

import pytest
from support import titled, write

import dml_rdf


def mount(monkeypatch, disk):
    """Let the folders of `disk` seem to be on another device."""
    real_stat = os.stat

    def stat(path, **keywords):
        found = real_stat(path, **keywords)
        is_mounted = str(path).startswith(str(disk)) and S_ISDIR(found.st_mode)
        return os.stat_result((*found[:2], found.st_dev + 1, *found[3:])) if is_mounted else found

    monkeypatch.setattr(os, "stat", stat)


@pytest.mark.parametrize("leftovers", [None, {}, {"stray.dml": titled("stray")}])
@pytest.mark.parametrize("source", ["lib", "lib/**/*.dml"])
def test_an_unmounted_subfolder_is_kept_and_an_ordinary_one_is_not(tmp_path, stored, monkeypatch, leftovers, source):
    write(tmp_path / "lib", {f"{name}.dml": titled(name) for name in ("a", "disk/deep/b", "plain/c")})
    disk = tmp_path / "lib" / "disk"
    with monkeypatch.context() as mounted:
        mount(mounted, disk)
        stored.update(tmp_path / source)
    shutil.rmtree(disk)
    (tmp_path / "lib" / "plain" / "c.dml").unlink()
    if leftovers is not None:
        disk.mkdir()
        leftovers and write(disk, leftovers)
    assert [stored.update()["failed"] for _ in range(2)] == [1, 1]
    assert (stored.titles()[:2], "plain/c" in stored.titles()) == (["a", "disk/deep/b"], False)
    assert (stored.update(prune=True)["removed"], "failed" in stored.update()) == (1, False)


@pytest.mark.parametrize("remains", [b"", b" \n", bytes(99), b"\xef\xbb\xbf"])
def test_a_page_that_is_cut_to_nothing_is_kept_until_pruned(tmp_path, stored, remains):
    write(tmp_path / "lib", {name + ".html": f'<p property="dc:title">{name}' for name in "ab"})
    stored.update(tmp_path / "lib")
    write(tmp_path / "lib", {"a.html": remains, "b.html": "<p>Only its RDFa is gone", "new.html": ""})
    assert (stored.update(), stored.titles()) == ({"added": 1, "changed": 1, "failed": 1}, ["a"])
    assert (stored.update()["failed"], stored.codes()) == (1, ["source-missing"])
    assert (stored.update(prune=True), stored.titles()) == ({"changed": 1, "unchanged": 2}, [])


def test_a_mistyped_source_leaves_its_cause_until_the_next_harvest(tmp_path, stored):
    assert stored.update(tmp_path / "libary") == {"failed": 1}
    assert [(problem.source, problem.code) for problem in stored.problems()] == [
        (str(tmp_path / "libary"), "unreadable-file")
    ]
    assert (stored.status()["failed"], stored.status()["sources"]) == (1, [])
    assert stored.status()["unread"] == [{"source": str(tmp_path / "libary"), "cause": stored.problems()[0].message}]
    stored.update(write(tmp_path, {"library/a.dml": titled("a")}).parent)
    assert (stored.status()["failed"], stored.problems()) == (0, [])


def test_a_file_url_is_a_source(tmp_path, stored):
    path = write(tmp_path, {"é f/a.dml": titled("a")})
    assert dml_rdf.extract(path.as_uri()).iri == dml_rdf.extract(path).iri
    assert (stored.update(path.parent.as_uri()), stored.update(path.parent)) == ({"added": 1}, {"unchanged": 1})


def members(path):
    results = dml_rdf.extract_all(path, base_folder="https://example.org/", jobs=1)
    return {r.iri.rpartition("/")[2]: [str(s.object) for s in r.statements] or r.problems[0].code for r in results}


@pytest.mark.parametrize(("written", "expected"), [("é".encode(), "%C3%A9"), (b"\x82_", "%C3%A9_")])
def test_a_zip_name_without_the_flag_for_utf8(tmp_path, written, expected):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("@@.dml", titled("a"))
    assert members(write(tmp_path, {"a.zip": packed.getvalue().replace(b"@@.", written + b".")})) == {
        f"{expected}.dml": ["a"]
    }


def tar(path, *entries):
    with tarfile.open(path, "w:gz" if path.suffix == ".tgz" else "w") as archive:
        for name, kind, content in entries:
            member = tarfile.TarInfo(name)
            member.type, is_file = kind, kind == tarfile.REGTYPE
            member.size, member.linkname = (len(content), "") if is_file else (0, content)
            archive.addfile(member, io.BytesIO(content.encode()) if is_file else None)
    return path


@pytest.mark.parametrize("name", ["a.tar", "a.tgz"])
def test_links_in_a_tar(tmp_path, name):
    links = [("hard.dml", tarfile.LNKTYPE, "./d/a.dml"), ("d/a.dml", tarfile.LNKTYPE, "d/a.dml")]
    links += [("d/soft.dml", tarfile.SYMTYPE, "../hard.dml"), ("out.dml", tarfile.SYMTYPE, "../x.dml")]
    path = tar(tmp_path / name, ("d/a.dml", tarfile.REGTYPE, titled("a")), *links)
    assert members(path) == {name: "invalid-member", "a.dml": ["a"], "hard.dml": ["a"], "soft.dml": ["a"]}


def test_a_compressed_tar_is_unpacked_once_however_large(tmp_path, monkeypatch):
    padded = [
        (f"{n}.html", tarfile.REGTYPE, f'<p property="dc:title">{n}</p><!--{"x" * 1_100_000}-->') for n in range(3)
    ]
    path = tar(tmp_path / "a.tgz", *padded, ("notes.txt", tarfile.REGTYPE, os.urandom(40_000).hex()))
    real_seek, rewinds = gzip.GzipFile.seek, []

    def seek(file, offset, whence=0):
        is_far_back = whence == 0 and offset < real_seek(file, 0, 1) - io.DEFAULT_BUFFER_SIZE
        rewinds.extend([offset] * is_far_back)
        return real_seek(file, offset, whence)

    monkeypatch.setattr(gzip.GzipFile, "seek", seek)
    assert members(path) == {f"{n}.html": [str(n)] for n in range(3)}
    assert len(rewinds) <= 1  # to look at the end of the archive


def test_a_long_text_in_a_compressed_tar_is_included_whole(tmp_path):
    book = titled('<xi:include href="t.txt" parse="text"/>')
    path = tar(tmp_path / "a.tgz", ("t.txt", tarfile.REGTYPE, "x" * 50_000), ("a.dml", tarfile.REGTYPE, book))
    assert members(path)["a.dml"][0].count("x") >= 50_000
