"""Real works in JATS, TEI, DocBook and EPUB: how right their records are, and what reading them costs."""

import json
import os
import re
import shutil
import sys
import unicodedata
from collections import defaultdict
from pathlib import Path

from measuring import OURS, Job, Row, lines, prints, within

# Parses every XML file of a folder, those inside an EPUB too, and prints the number of works.
_BARE_PARSE = """
import pathlib, sys, zipfile
from lxml import etree
parser = etree.XMLParser(recover=True, resolve_entities=False)
works = [path for path in pathlib.Path(sys.argv[1]).rglob("*") if path.suffix in (".xml", ".epub")]
for path in works:
    if path.suffix == ".xml":
        etree.parse(path, parser)
        continue
    with zipfile.ZipFile(path) as book:
        for name in book.namelist():
            if name.endswith((".xhtml", ".html", ".opf", ".ncx", ".xml", ".svg")):
                etree.fromstring(book.read(name), parser)
print(len(works))
"""
_COPIES = 4  # of the set, so that noise in the time of start-up matters less


def _words(text):
    return re.findall(r"\w+", unicodedata.normalize("NFKC", text).casefold())


def _names_in_order(creators, names):
    """A group author or two may stand among the labelled names."""
    rest = (set(_words(creator)) for creator in creators)
    return len(creators) <= len(names) + 2 and all(any(set(_words(name)) <= one for one in rest) for name in names)


_IS_RIGHT = {  # by a label's key: the record's field, and the test of its value
    "title_starts": ("title", lambda title, label: "".join(_words(title)).startswith("".join(_words(label)))),
    "names": ("creators", _names_in_order),
    "years": ("date", lambda date, label: date[:4] in label),
    "doi": ("identifiers", lambda found, label: f"https://doi.org/{label}".lower() in map(str.lower, found)),
    "license": ("license", lambda found, label: _words(found)[1:] == _words(label)[1:]),
}


def _accuracy(bench, folder, labels):
    bench.once(Job([OURS, "catalogue", folder, "-f", "json"], lines(bool)))
    records = defaultdict(list)
    for record in json.loads((bench.folder / "stdout").read_text("utf-8")):
        records[Path(record["path"]).relative_to(folder).as_posix()].append(record)
    marks = defaultdict(list)
    for name, label in labels.items():
        marks[label["kind"], "one record"].append(len(records[name]) == 1)
        for key in label.keys() & _IS_RIGHT.keys():
            field, is_right = _IS_RIGHT[key]
            value = records[name] and records[name][0][field]
            marks[label["kind"], field].append(bool(value) and is_right(value, label[key]))
    for (kind, field), right in sorted(marks.items()):
        share = sum(right) / len(right)
        yield Row(f"{kind}: {field}", f"{sum(right)} of {len(right)}", "", f"{share:.1%} right", "97%", share >= 0.97)


def _speed(bench, folder, labels):
    """Start-up is the cost of one small work of each kind, which makes every import happen."""
    many, few = bench.folder / "many", bench.folder / "few"
    for copy in range(_COPIES):
        shutil.copytree(folder, many / str(copy), ignore=shutil.ignore_patterns("*.json"))
    few.mkdir()
    by_size = sorted(labels, key=lambda name: -(folder / name).stat().st_size)
    for name in {labels[name]["kind"]: name for name in by_size}.values():
        shutil.copy(folder / name, few)

    def jobs(works):
        count = sum(path.is_file() for path in works.rglob("*"))
        yield Job([sys.executable, "-c", _BARE_PARSE, works], prints(count))
        yield Job([OURS, "catalogue", works, "--jobs", "1", "-f", "csv"], lines(lambda rows: rows > count))
        yield Job([OURS, "extract", works, "--jobs", "1", "--full", "-f", "ntriples"], lines(bool))

    costs = [cost.cpu for cost in bench.compare(*jobs(many), *jobs(few))]
    bare, catalogue, extract = (whole - start for whole, start in zip(costs[:3], costs[3:], strict=True))
    work = f"{_COPIES} copies of {len(labels)} works, CPU time without start-up"
    yield within(f"`catalogue` of {work}", catalogue, bare, "lxml", 4)
    yield within(f"`extract --full` of {work}", extract, bare, "lxml", 8)


def _novel(path, megabytes):
    """A TEI file of short chapters, each with a note and a link. Returns the job that reads it."""
    paragraph = "<p>The tide came <hi>in</hi> over the flats, and the boats rose one after the other.</p>\n" * 20
    chapter = '<div xml:id="c{0}"><head>Day {0}</head>\n{1}<p><note>Low water.</note><ref target="#c0"/></p></div>\n'
    count = megabytes * 10**6 // len(chapter.format(0, paragraph))
    body = "".join(chapter.format(number, paragraph) for number in range(count))
    path.write_text(f'<TEI xmlns="http://www.tei-c.org/ns/1.0"><text><body>{body}</body></text></TEI>', "utf-8")
    return Job([OURS, "extract", path, "--full", "-f", "ntriples"], lines(9 * count + 1))


def works(bench):
    if labelled := os.environ.get("DML_RDF_LABELLED"):
        shutil.unpack_archive(Path(labelled, "works.tar.xz"), folder := bench.folder / "works")
        labels = json.loads((folder / "labels.json").read_text("utf-8"))
        yield from _accuracy(bench, folder, labels)
        yield from _speed(bench, folder, labels)
    small, large = (bench.once(_novel(bench.folder / "novel.xml", megabytes)) for megabytes in (5, 50))
    yield within("`extract --full` of a TEI file of 50 MB, CPU time", large.cpu, small.cpu, "5 MB", 12)
