"""Real PDFs: what their records and their text cost, beside pdftitle and a bare reading with pypdfium2."""

import os
import shutil
import sys
from pathlib import Path

from measuring import OURS, Job, faster, lines, prints, within

# Each reads every PDF of a folder, and prints their number.
_EACH = "import pathlib, sys\npaths = sorted(pathlib.Path(sys.argv[1]).glob('*.pdf'))\nprint(len(paths))\n"
_TITLES = """
import contextlib, pdftitle
for path in paths:
    with contextlib.suppress(Exception):  # it finds no title in some
        pdftitle.get_title_from_file(str(path), pdftitle.GetTitleParameters())
"""
_BARE_TEXT = """
import pypdfium2
for path in paths:
    with pypdfium2.PdfDocument(path) as document:
        for page in document:
            page.get_textpage().get_text_range()
            page.close()
"""


def pdfs(bench):
    if not (labelled := os.environ.get("DML_RDF_LABELLED")):
        return
    shutil.unpack_archive(Path(labelled, "pdfs.tar.xz"), folder := bench.folder / "pdfs")
    count = len(list(folder.glob("*.pdf")))
    titles, catalogue, bare, extract = bench.compare(
        Job([bench.peers, "-c", _EACH + _TITLES, folder], prints(count)),
        Job([OURS, "catalogue", folder, "--jobs", "1", "-f", "csv"], lines(lambda rows: rows > count)),
        Job([sys.executable, "-c", _EACH + _BARE_TEXT, folder], prints(count)),
        Job([OURS, "extract", folder, "--jobs", "1", "--full", "-f", "ntriples"], lines(bool)),
    )
    yield faster(f"`catalogue` of {count} PDFs, CPU time", catalogue.cpu, titles.cpu, "pdftitle", 5)
    yield within(f"`extract --full` of {count} PDFs, CPU time", extract.cpu, bare.cpu, "pypdfium2's text", 2)
