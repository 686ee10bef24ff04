import gzip
import io

import pytest
from support import changes, codes, run, titles, write
from warcio.statusandheaders import StatusAndHeaders
from warcio.warcwriter import WARCWriter

import dml_rdf

SITE = "https://example.org/"


def record(path, title, year=2020, status="200 OK", headers=(), pack=bytes, is_gzipped=False):
    out = io.BytesIO()
    writer = WARCWriter(out, gzip=is_gzipped)
    body = pack(f'<p property="dc:title">{title}</p>'.encode("cp1251"))
    http = StatusAndHeaders(
        status, list(({"Content-Type": "text/html; charset=cp1251"} | dict(headers)).items()), "HTTP/1.1"
    )
    dated = {"WARC-Date": f"{year}-01-01T00:00:00Z"}
    writer.write_record(
        writer.create_warc_record(
            SITE + path, "response", io.BytesIO(body), len(body), warc_headers_dict=dated, http_headers=http
        )
    )
    return out.getvalue()


def chunked(body):
    return b"%x\r\n%s\r\n0\r\n\r\n" % (len(body), body)


@pytest.mark.parametrize("name", ["a.warc", "a.warc.gz"])
def test_each_markup_response_is_a_document_and_the_latest_wins(tmp_path, name):
    zipped = {"is_gzipped": name.endswith(".gz")}
    records = [
        record("a", "older", 2019, **zipped),
        record("a", "Да", 2021, **zipped),
        record("a", "old", 2020, **zipped),
        record(
            "b",
            "b",
            headers={"Content-Encoding": "gzip", "Transfer-Encoding": "chunked"},
            pack=lambda b: chunked(gzip.compress(b)),
            **zipped,
        ),
        record("c", "missing", status="404 Not Found", **zipped),
        record("d", "picture", headers={"Content-Type": "image/png"}, **zipped),
    ]
    (tmp_path / name).write_bytes(b"".join(records))
    done = run("extract", tmp_path / name, "-f", "nquads")
    title = "<http://purl.org/dc/terms/title>"
    assert done.stdout == f'<{SITE}a> {title} "Да" <{SITE}a> .\n<{SITE}b> {title} "b" <{SITE}b> .\n'
    assert (done.returncode, done.stderr) == (
        0,
        "Skipped 1 file that is in no format that dml-rdf reads: 1 with no suffix.\n",
    )


def test_the_latest_capture_wins_across_files_and_an_older_one_comes_back(tmp_path):
    for name, year in (("1.warc", 2020), ("2.warc", 2022), ("3.warc", 2021)):
        (tmp_path / name).write_bytes(record("a", year, year))
    assert run("extract", tmp_path, "-f", "nt").stdout.split()[2::4] == ['"2022"']
    with dml_rdf.Collection() as collection:
        collection.harvest(tmp_path)
        assert titles(collection) == ["2022"]
        collection.harvest()
        (tmp_path / "2.warc").unlink()
        collection.harvest()
        assert titles(collection) == ["2021"]


@pytest.mark.parametrize("is_gzipped", [False, True])
@pytest.mark.parametrize("share", [0.02, 0.3, 0.6, 0.9, 0.995])
def test_a_cut_is_an_error_that_keeps_the_records_before_it(tmp_path, is_gzipped, share):
    first, second = (record(name, name * 200, is_gzipped=is_gzipped) for name in "ab")
    (tmp_path / "a.warc").write_bytes(first + second[: int(len(second) * share)])
    done = run("extract", tmp_path / "a.warc", "-f", "nt")
    assert (done.returncode, "cut short" in done.stderr, "a" * 200 in done.stdout) == (1, True, True)
    assert f"{SITE}b" not in done.stdout or "b" * 200 in done.stdout


def test_a_bomb_in_one_record_spares_the_rest(tmp_path):
    bomb = record("a", "a", headers={"Content-Encoding": "gzip"}, pack=lambda _: gzip.compress(bytes(9_000_000)))
    (tmp_path / "a.warc").write_bytes(bomb + record("b", "b"))
    with dml_rdf.Collection() as collection:
        assert changes(collection.harvest(tmp_path, max_size="1MB")) == {"added": 1, "failed": 1}
        assert codes(collection.problems()) == ["limit-exceeded"]


def test_an_older_capture_of_another_source_comes_back(tmp_path):
    old, new = (write(tmp_path, {f"{year}.warc": record("a", year, year)}) for year in (2020, 2021))
    with dml_rdf.Collection() as collection:
        collection.harvest(old, new)
        new.write_bytes(record("a", 2019, 2019))
        collection.harvest(new)
        assert titles(collection) == ["2020"]
        collection.harvest(forget=old)
        assert titles(collection) == ["2019"]
        new.write_bytes(b"")
        assert (collection.harvest().failed, titles(collection)) == (1, ["2019"])
