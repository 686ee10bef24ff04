"""Seeded documents for the benchmarks. Each function writes its files and gives the number of triples in them.

The DML means the same in RDFa 1.0 and 1.1, and no triple is stated twice, so every processor finds the same graph.
"""

import io
from itertools import count
from pathlib import Path
from random import Random

_LEXICON = """
    a an and at by for in is of on the to was with anchor barge beacon cargo channel chart current delta dock ebb
    estuary ferry fog gale keel marsh mooring pilot quay rope sail silt sounding tide wharf façade Málaga smörgås
    """.split()
_OPENING = """<?xml version="1.0" encoding="UTF-8"?>
<dml xmlns="http://purl.oclc.org/NET/dml/1.0/" xmlns:bibo="http://purl.org/ontology/bibo/"
     xmlns:dct="http://purl.org/dc/terms/" xmlns:foaf="http://xmlns.com/foaf/0.1/"
     xmlns:xsd="http://www.w3.org/2001/XMLSchema#" xml:lang="en">
"""


def _text(dice, length):
    return " ".join(dice.choices(_LEXICON, k=length))


def _day(dice):
    return f"{dice.randrange(1950, 2025)}-{dice.randrange(1, 13):02}-{dice.randrange(1, 29):02}"


def _chapter(dice, number):
    """Mostly prose."""
    paragraphs = "".join(
        f'<p>{_text(dice, 30)} <span href="#c{dice.randint(0, number)}">{_text(dice, 2)}</span>'
        f" {_text(dice, 25)} <em>{_text(dice, 3)}</em> &lt; {_text(dice, 15)}.</p>\n"
        for _ in range(5)
    )
    points = "".join(f"<item>{_text(dice, 6)}</item>" for _ in range(5))
    return 5, (
        f'<section xml:id="c{number}" about="#c{number}" typeof="bibo:Chapter">\n'
        f'<title property="dct:title">{_text(dice, 4)}</title>\n<metadata><list>\n'
        f'<item rel="dct:creator" href="https://example.org/authors/{dice.randrange(400)}">author</item>\n'
        f'<item property="dct:issued" datatype="xsd:date">{_day(dice)}</item>\n'
        f'<item rel="dct:source" resource="sources/{number}">source</item>\n</list></metadata>\n'
        f'{paragraphs}<list>{points}</list>\n<figure><object src="plates/{number}.jpg"/></figure>\n</section>\n'
    )


def _entry(dice, number):
    """RDFa on nearly every element."""
    return 11, (
        f'<note about="works/{number}" typeof="bibo:Article">\n'
        f'  <title property="dct:title">{_text(dice, 6)}</title>\n  <list>\n'
        f'    <item rel="dct:creator"><span typeof="foaf:Agent"><em property="foaf:name">{_text(dice, 2)}</em></span>'
        f'</item>\n    <item property="dct:description" datatype="">"{_text(dice, 16)}" <em>{_text(dice, 3)}</em>'
        "</item>\n"
        f'    <item property="dct:created" content="{_day(dice)}" datatype="xsd:date">{_text(dice, 3)}</item>\n'
        f'    <item property="bibo:volume" datatype="xsd:integer">{dice.randrange(99)}</item>\n'
        f'    <item property="bibo:shortTitle" xml:lang="pt">{_text(dice, 4)}</item>\n'
        f'    <item rel="bibo:cites" href="works/{dice.randint(0, number)}">{_text(dice, 3)}</item>\n'
        f'    <item rev="dct:hasPart" resource="[bibo:issue{number % 40}]">{_text(dice, 3)}</item>\n'
        "  </list>\n</note>\n"
    )


def _dml(path, size, piece, dice):
    with path.open("w", encoding="utf-8") as file:
        written, triples = file.write(f'{_OPENING}<title property="dct:title">{_text(dice, 5)}</title>\n'), 1
        for number in count():
            if written >= size:
                break
            stated, markup = piece(dice, number)
            written, triples = written + file.write(markup), triples + stated
        file.write("</dml>\n")
    return triples


def book(path: Path, size: float) -> int:
    return _dml(path, size, _chapter, Random(1))


def catalogue(path: Path, size: float) -> int:
    return _dml(path, size, _entry, Random(2))


def library(folder: Path, documents: int, size: int = 8_000) -> int:
    dice, triples = Random(3), 0
    for number in range(documents):
        shelf = folder / f"{number // 500:03}"
        shelf.mkdir(parents=True, exist_ok=True)
        triples += _dml(shelf / f"{number}.dml", size, _chapter, dice)
    return triples


def _page(dice, cards, card):
    body = "\n".join(card.format(n=n, text=_text(dice, 20), name=_text(dice, 3)) for n in range(cards))
    pattern = '<p resource="#shared" typeof="rdfa:Pattern"><i property="schema:genre">sea</i></p>'
    return f'<!DOCTYPE html><meta charset="utf-8"><title>Page</title>{pattern * ("#shared" in card)}{body}'


_CARD = """<div resource="#w{n}" typeof="schema:Book"><h2 property="schema:name">{name}</h2>
<p property="schema:description">{text}</p><ul><li><a property="schema:url" href="/w/{n}">more</a></ul></div>"""
_HARD_CARD = """<div resource="#w{n}"><link property="rdfa:copy" href="#shared">
<p property="schema:text" datatype="rdf:HTML">{text} <b property="schema:name">{name}</b></p></div>
<i property="schema:keywords" inlist>{name}</i>"""


def page(path: Path, cards: int) -> int:
    path.write_text(_page(Random(4), cards, _CARD), "utf-8")
    return 4 * cards


def hard_page(path: Path, cards: int) -> int:
    """Full of `rdfa:copy`, lists and nested literals."""
    path.write_text(_page(Random(5), cards, _HARD_CARD), "utf-8")
    return 5 * cards + 1


def crawl(path: Path, pages: int) -> int:
    """Pages of about 13 kB, mostly navigation and prose."""
    from warcio.statusandheaders import StatusAndHeaders
    from warcio.warcwriter import WARCWriter

    dice = Random(6)
    with path.open("wb") as file:
        writer = WARCWriter(file)
        for number in range(pages):
            prose = "".join(f'<p>{_text(dice, 40)} <a href="/{n}">{_text(dice, 2)}</a></p>' for n in range(40))
            body = (_page(dice, 5, _CARD) + prose).encode()
            headers = StatusAndHeaders("200 OK", [("Content-Type", "text/html; charset=utf-8")], "HTTP/1.1")
            uri = f"https://example.org/{number}"
            writer.write_record(writer.create_warc_record(uri, "response", io.BytesIO(body), http_headers=headers))
    return 20 * pages
