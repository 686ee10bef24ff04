"""The manual's examples run, and it leaves nothing out."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import click
import pytest
from support import EXAMPLES, PROJECT, canonical, graph_of, read, turtle

import dml_rdf
from dml_rdf.cli.main import command_line
from dml_rdf.model.options import Options

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]
MANUAL = "\n".join(page.read_text("utf-8") for page in PAGES)


def blocks(page, language):
    """Those with IPython's magics are run by the notebooks' tests."""
    found = re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))
    return [block for block in found if not re.search("(?m)^%", block)]


def pages_with(language):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if blocks(page, language)], ids=lambda page: page.name
    )


@pytest.fixture
def checkout(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    return tmp_path


@pages_with("sh")
def test_the_commands_run(page, checkout):
    path = os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]
    script = "".join(blocks(page, "sh"))
    done = subprocess.run(["sh", "-ec", script], cwd=checkout, env=os.environ | {"PATH": path}, capture_output=True)
    assert done.returncode == 0, done.stderr


@pages_with("python")
def test_the_programs_run(page, checkout):
    program = "".join(blocks(page, "python"))
    done = subprocess.run([sys.executable, "-c", program], cwd=checkout, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "Marta Oller" in done.stdout or page.name not in ("README.md", "python.md")


def test_the_commands_that_need_a_server_are_spelt_right():
    """They stand indented, as they name hosts that no test may reach. The tests of each source start their own."""
    commands = [shlex.split(line, comments=True) for line in re.findall(r"(?m)^    (?:\$ )?dml-rdf (.*)", MANUAL)]
    assert len(commands) > 8
    for name, *arguments in commands:
        command_line.get_command(None, name).make_context(name, arguments)


def test_the_queries_find_something():
    queries = blocks(PROJECT / "docs" / "queries.md", "sparql")
    with dml_rdf.Collection() as library:
        library.harvest(EXAMPLES / "library", text=True)
        assert queries and all(map(library.query, queries))


def test_the_readmes_dml_gives_its_turtle():
    ((markup,), (shown,)) = (blocks(PROJECT / "README.md", language) for language in ("xml", "turtle"))
    assert graph_of(read(markup, base="https://example.org/book")) == turtle(shown) != canonical("")


def test_each_command_has_an_example_and_each_flag_is_in_the_manual():
    context = click.Context(command_line)
    for name in command_line.list_commands(context):
        command = command_line.get_command(context, name)
        assert f"dml-rdf {name}" in command.help and f"dml-rdf {name}" in MANUAL
        for option in command.params:
            if isinstance(option, click.Option):
                assert option.help
                assert all(re.search(rf"`[^`]*{flag}\b", MANUAL) for flag in option.opts), option.opts


def test_each_public_name_is_in_the_manual():
    members = [
        name for kind in (dml_rdf.Result, dml_rdf.Collection, dml_rdf.Rows) for name in set(dir(kind)) - set(dir(list))
    ]
    for name in [*dml_rdf.__all__, *members, *Options._fields]:
        assert name.startswith("_") or re.search(rf"[`.]{name}\b", MANUAL), name


OTHER_PAGES = ["CHANGELOG.md", "benchmarks/README.md", "tests/README.md"]


@pytest.mark.parametrize("page", [*PAGES, *(PROJECT / name for name in OTHER_PAGES)], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
