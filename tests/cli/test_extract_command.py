import json
import os
import re
import subprocess
import sys
from contextlib import suppress

import pyoxigraph as ox
import pytest
from support import BASE, COMMAND, EXAMPLES, canonical, dml, posix_only, run, turtle, write

import dml_rdf

BOOK = EXAMPLES / "library" / "harbour" / "book.dml"
TITLE = dml('<p property="dct:title">x</p>')
LONG = dml("".join(f'<p property="ex:p">{n}</p>\n' for n in range(80_000)))


def test_help_and_version():
    assert "dml-rdf extract book.dml" in run("extract", "--help").stdout
    assert run("--version").stdout.startswith(f"dml-rdf {dml_rdf.__version__}")


@pytest.mark.parametrize("suffix", ["ttl", "jsonld", "nt", "nq", "trig", "rdf"])
def test_the_suffix_gives_the_format_and_each_run_the_same_bytes(tmp_path, suffix):
    files = [tmp_path / f"{seed}.{suffix}" for seed in (1, 2)]
    for file in files:
        assert run("extract", BOOK, "-o", file, env=os.environ | {"PYTHONHASHSEED": file.stem}).stdout == ""
    assert files[0].read_bytes() == files[1].read_bytes()
    quads = list(ox.parse(path=files[0]))
    assert len(quads) == len(dml_rdf.extract(BOOK).graph)
    assert {str(quad.graph_name) for quad in quads} == {f"<{BOOK.as_uri()}>" if suffix in ("nq", "trig") else "DEFAULT"}


def test_standard_input():
    assert canonical(run("extract", "-", "-f", "nt", input=TITLE).stdout) == turtle('<file:///stdin> dct:title "x" .')


def test_a_context_shapes_json_ld(tmp_path):
    context = write(tmp_path, {"c.json": '{"@context": {"name": "http://purl.org/dc/terms/title"}}'})
    assert json.loads(run("extract", "-", "-f", "json-ld", "--context", context, input=TITLE).stdout)["name"] == "x"


@pytest.mark.parametrize("format", ["nt", "ttl"])
def test_an_unreadable_source_adds_nothing_and_the_others_are_done(tmp_path, format):
    write(tmp_path, {"bad.dml": LONG[:-1], "good.dml": TITLE})
    done = run("extract", "bad.dml", "missing.dml", "good.dml", "-o", f"out.{format}", cwd=tmp_path)
    assert done.returncode == 1
    assert re.fullmatch(r"bad\.dml:80001: error: .* \[not-well-formed]\nmissing\.dml:1: error: .*\n", done.stderr)
    assert len(list(ox.parse(path=tmp_path / f"out.{format}"))) == 1


@pytest.mark.parametrize(
    ("source", "limits"), [("<a>", {}), (LONG, {"file_size": 10_000})], ids=["broken", "full disk"]
)
def test_the_output_file_is_left_alone_when_all_fails(tmp_path, source, limits):
    write(tmp_path, {"a.dml": source, "out.nt": "old"})
    assert run("extract", "a.dml", "-o", "out.nt", cwd=tmp_path, **limits).returncode == 1
    assert {path.name: path.read_text()[:3] for path in tmp_path.iterdir()} == {"a.dml": source[:3], "out.nt": "old"}


@pytest.mark.parametrize("target", ["a.dml", "b.dml", pytest.param("link", marks=posix_only)])
def test_a_source_is_never_overwritten(tmp_path, target):
    write(tmp_path, {"a.dml": dml('<xi:include href="b.dml"/>'), "b.dml": TITLE})
    if target == "link":
        (tmp_path / "link").symlink_to("a.dml")
    assert run("extract", "a.dml", "-o", target, cwd=tmp_path).returncode == 2
    assert (tmp_path / target).read_text().startswith("<dml")


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ([EXAMPLES, "--base", BASE], "--base-folder"),
        ([BOOK, "-", "--base", BASE], "--base-folder"),
        ([BOOK, "--base", "relative"], "absolute"),
        ([BOOK, "-f", "yaml"], "turtle"),
        ([BOOK, "--prefix", "dct"], "NAME=IRI"),
        ([BOOK, "--max-size", "big"], "200MB"),
        ([BOOK, "--frame", "missing.json"], "missing.json"),
    ],
)
def test_wrong_usage(arguments, advice):
    done = run("extract", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert advice in done.stderr


def test_only_strict_makes_a_warning_fail_and_nothing_a_hint():
    markup = dml('<p property="no:p dct:title">x</p>')
    assert run("extract", "-", input=markup).returncode == 0
    assert run("extract", "-", "--strict", input=markup).returncode == 1
    assert run("extract", "-", "--strict", "--ignore", "undeclared-prefix", input=markup).stderr == ""
    empty = run("extract", "-", "--strict", input=dml(""))
    assert (empty.returncode, "--enrich" in empty.stderr) == (0, True)


def test_the_processor_graph():
    markup = dml('<p property="no:p dct:title">x</p>')
    both, alone = (run("extract", "-", "--graph", graph, input=markup).stdout for graph in ("both", "processor"))
    assert "rdfa:UnresolvedCURIE" in both and "dct:title" in both
    assert "rdfa:UnresolvedCURIE" in alone and "dct:title" not in alone
    assert "rdfa:DocumentError" in run("extract", "-", "--graph", "processor", input="<a>").stdout


def test_a_message_cannot_steer_the_terminal():
    done = run("extract", "-", "--host", "html", input='<p lang="\x1b[2J" property="dc:a">\x1b]0;x\x07</p>')
    assert "\\x1b[2J" in done.stderr
    assert "\x1b" not in done.stderr + done.stdout


def test_a_closed_pipe_ends_the_program_quietly(tmp_path):
    command = [*COMMAND, "extract", write(tmp_path, {"a.dml": LONG}), "-f", "nt"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@posix_only
def test_long_work_shows_a_bar_on_a_terminal():
    import pty

    screen, terminal = pty.openpty()
    clock = "import time; now = time.monotonic; time.monotonic = lambda: now() * 10_000"  # so the work seems long
    command = [
        sys.executable,
        "-c",
        f"{clock}; from dml_rdf.cli.main import main; main()",
        "extract",
        "-j1",
        EXAMPLES / "library",
    ]
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=terminal, check=True, env=os.environ | {"TERM": "xterm"})
    os.close(terminal)
    shown = b""
    with suppress(OSError):
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    assert b"Documents" in shown


@pytest.mark.parametrize("format", ["turtle", "ntriples"])
@pytest.mark.parametrize("source", [BOOK, EXAMPLES / "library" / "pages" / "exhibition.html"])
def test_a_small_document_needs_no_heavy_library(source, format):
    imported = run("extract", source, "-f", format, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "click" in imported
    assert not re.findall(r"\| +(rdflib|pyld|lxml|rich|pyoxigraph|pandas)$", imported, re.MULTILINE)
