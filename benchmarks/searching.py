"""Search, the catalogue and counts in large collections, and what a harvest and a migration cost beside format 1.

The rows that compare with format 1 need DML_RDF_FORMAT_1, the `dml-rdf` command of a release that wrote it.
"""

import os
import shutil
import time
from itertools import accumulate
from random import Random
from statistics import median

import workloads
from measuring import OURS, Job, Row, faster, lines, memory_under, within

_SYLLABLES = [consonant + vowel for consonant in "bdfghklmnprstvwz" for vowel in "aeiou"]
WORDS = ["the", *(a + b + c for a in _SYLLABLES[:8] for b in _SYLLABLES for c in _SYLLABLES)]
_ZIPF = list(accumulate(1 / rank for rank in range(1, len(WORDS) + 1)))
COMMONEST, ORDINARY = WORDS[0], WORDS[1000]
SITE = "https://example.org/"
CONTAINS = f'SELECT ?section {{ ?section schema:text ?text FILTER CONTAINS(LCASE(?text), "{ORDINARY}") }}'
SCORE = f'SELECT ?section {{ ?section schema:text ?text FILTER (fts:score(?section, "{ORDINARY}") > 0) }}'
QUESTION = " ".join(Random(7).choices(WORDS, cum_weights=_ZIPF, k=15))
LOOKUP = f"SELECT ?title {{ <{SITE}0/7.dml> dct:title ?title }}"
_ARTICLE = """<dml xmlns="http://purl.oclc.org/NET/dml/1.0/" xmlns:dct="http://purl.org/dc/terms/"
  xml:lang="{language}">
<title>{title}</title>
<metadata><list><item property="dct:creator">{creator}</item><item property="dct:date">{year}</item>
<item property="dct:subject">{subject}</item></list></metadata>
<p><span href="../{link}">{title}</span></p>
{sections}</dml>
"""


def _articles(folder, documents, sections):
    """Words are as unevenly common as in real prose. A section has four paragraphs, or 2.5 kB."""
    dice = Random(5)

    def text(count):
        return " ".join(dice.choices(WORDS, cum_weights=_ZIPF, k=count))

    def section():
        return f"<section><title>{text(4)}</title>\n" + "".join(f"<p>{text(90)}</p>\n" for _ in range(4)) + "</section>"

    for number in range(documents):
        (shelf := folder / str(number // 1000)).mkdir(parents=True, exist_ok=True)
        cited = dice.randrange(documents)
        article = _ARTICLE.format(
            language=dice.choice(["en", "en", "en", "de", "ca"]),
            title=text(6),
            creator=text(2).title(),
            year=dice.randint(1950, 2025),
            subject=text(1),
            link=f"{cited // 1000}/{cited}.dml",
            sections="".join(section() for _ in range(sections)) or f"<p>{text(40)}</p>",
        )
        (shelf / f"{number}.dml").write_text(article, "utf-8")
    return folder


def _harvest(bench, library, *options, command=OURS, watch=None):
    shutil.rmtree(store := f"{library}.db", ignore_errors=True)
    return store, bench.once(Job([command, "harvest", library, "-c", store, *options], bench.said(" 0 failed")), watch)


def _search(store):
    return Job([OURS, "search", ORDINARY, "-c", store, "-f", "csv"], lines(21))


def _query(store, query):
    return Job([OURS, "query", query, "-c", store, "-f", "csv"], lines(lambda count: count > 20))


def _in_process(store, documents):
    from dml_rdf.collection.library.filters import Filters
    from dml_rdf.collection.library.library import open_library

    english = Filters(language="en")
    works = [
        ("an ordinary word", 50, lambda library: library.hits(ORDINARY, Filters())),
        ("two words", 50, lambda library: library.hits(f"{ORDINARY} {WORDS[500]}", Filters())),
        ("a question of 15 words", 300, lambda library: library.hits(QUESTION, Filters())),
        ("the commonest word", 1000, lambda library: library.hits(COMMONEST, Filters())),
        ("a resource", 100, lambda library: library.statements_with("subject", SITE + "0/7.dml", 0, 500)[0]),
        ("a catalogue page", 100, lambda library: library.page_of_records(english, "title", 500, 50)),
        ("the counts of a filter", 100, lambda library: library.counts(english)["creator"]),
    ]
    for name, target, work in works:
        times = []
        for _ in range(5):
            began = time.process_time()
            with open_library(store) as library:
                if not work(library):
                    raise SystemExit(f"nothing was found for {name}")
            times.append(1000 * (time.process_time() - began))
        taken = median(times)
        yield Row(
            f"{documents:,} documents, {name}", f"{taken:.0f} ms", "", "", f"at most {target} ms", taken <= target
        )


def searching(bench):
    store, _ = _harvest(bench, _articles(bench.folder / "articles", 10_000, 3), "--text")
    ours, theirs = bench.compare(_search(store), _query(store, CONTAINS))
    yield faster("10,000 documents, `search`, whole process", ours.wall, theirs.wall, "`CONTAINS`", 10)


def migration(bench):
    if not (earlier := os.environ.get("DML_RDF_FORMAT_1")):
        return
    workloads.library(library := bench.folder / "library", 10_000)
    for name, options in (("10,000 documents", []), ("10,000 documents with text", ["--text"])):
        store, before = _harvest(bench, library, *options, command=earlier)
        size = os.path.getsize(database := f"{store}/collection.sqlite") / 1e6
        migrated = bench.once(Job([OURS, "search", "absent", "-c", store], bench.said("Nothing was found")))
        _, now = _harvest(bench, library, *options)
        yield within(f"{name}, first harvest", now.wall, before.wall, "format 1", 1.6)
        yield within("the same, migrated from format 1", migrated.wall, now.wall, "harvesting again", 1)
        if not options:
            yield within("the same, `collection.sqlite`", os.path.getsize(database) / 1e6, size, "format 1", 1, "MB")


def large_searching(bench):
    library = _articles(bench.folder / "articles", 100_000, 3)
    store, _ = _harvest(bench, library, "--text", "--base-folder", SITE)
    yield from _in_process(store, 100_000)
    ours, theirs = bench.compare(*(_query(store, query) for query in (SCORE, CONTAINS)))
    yield faster("100,000 documents, `fts:score`, whole process", ours.wall, theirs.wall, "`CONTAINS`", 10)


def million(bench):
    costs, sizes = [], []

    def all_processes(process):
        sizes.append(sum(child.memory_info().rss for child in process.children(recursive=True)) / 1e6)

    for documents in (100_000, 1_000_000):
        library = _articles(bench.folder / str(documents), documents, 0)
        store, harvest = _harvest(bench, library, "--text", "--base-folder", SITE, watch=all_processes)
        costs.append([harvest, *bench.compare(_search(store), Job([OURS, "query", LOOKUP, "-c", store], lines(3)))])
        shutil.rmtree(library)
    for work, tenth, whole in zip(("first harvest", "`search`", "a query"), *costs, strict=True):
        yield within(f"a million small documents, {work}", whole.cpu, tenth.cpu, "100,000", 12)
    yield memory_under("the same, memory of all processes", max(sizes), 1000)
    disk = sum(path.stat().st_size for path in (bench.folder / "1000000.db").rglob("*")) / 1e6
    yield Row("the same, on disk", f"{disk:.0f} MB", "", "", "", True)
