"""Damage to the database or its indexes."""

import errno
import os
import random
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from support import posix_only, run, titled, titles, write

import dml_rdf
from dml_rdf.collection.index import manifests
from dml_rdf.collection.index.snapshots import Index
from dml_rdf.sparql.query import QueryCrashed


def sql(folder, statement):
    with closing(sqlite3.connect(Path(folder, "collection.sqlite"))) as database, database:
        return database.execute(statement).fetchall()


@pytest.fixture
def collection(tmp_path):
    collection = dml_rdf.Collection(tmp_path / "c")
    collection.harvest(write(tmp_path, {"a.dml": titled("first", "<p>A keeper</p>")}), text=True)
    return collection


def snapshots(collection):
    return os.listdir(Path(collection.path, "index"))


def change_a_byte(collection, *, keeps_time):
    table = max(Path(collection.path, "index").rglob("*.sst"), key=os.path.getsize)
    content, modified = bytearray(table.read_bytes()), table.stat().st_mtime_ns
    content[len(content) // 4] ^= 1
    table.write_bytes(content)
    os.utime(table, ns=(modified, modified if keeps_time else modified + 10**9))


def test_a_changed_byte_is_noticed_when_a_time_differs(collection):
    before = snapshots(collection)
    change_a_byte(collection, keeps_time=False)
    assert (titles(collection), snapshots(collection) != before) == (["first"], True)


def test_verify_notices_a_changed_byte_whatever_the_times(collection):
    change_a_byte(collection, keeps_time=True)
    assert "has been rebuilt" in run("status", "--verify", "-c", collection.path).stderr
    assert (collection.verify(), titles(collection)) == ([], ["first"])


def test_a_query_that_dies_is_tried_again_only_if_the_index_is_damaged(collection):
    stores = []

    def die_once(store):
        stores.append(store)
        if len(stores) == 1:
            raise QueryCrashed("it crashed")

    with pytest.raises(QueryCrashed):
        Index(collection.path).use(die_once)
    stores.clear()
    change_a_byte(collection, keeps_time=True)
    Index(collection.path).use(die_once)
    assert len(set(stores)) == 2


def test_a_lack_of_file_descriptors_is_no_damage(collection, monkeypatch):
    def refuse(*_arguments, **_keywords):
        raise OSError(errno.EMFILE, "Too many open files")

    before = snapshots(collection)
    with pytest.raises(OSError, match="open files"):
        Index(collection.path).use(refuse)
    with monkeypatch.context() as patch, pytest.raises(OSError, match="open files"):
        patch.setattr(manifests, "open", refuse, raising=False)
        Index(collection.path).use(str)
    assert (titles(collection), snapshots(collection)) == (["first"], before)


@posix_only
def test_a_copy_with_other_times_keeps_its_index_where_nothing_can_be_written(collection, tmp_path):
    copy = shutil.copytree(collection.path, tmp_path / "copy", copy_function=shutil.copyfile)
    (copy / "index.lock").unlink()
    (copy / "index.lock").symlink_to("no/such/folder")
    assert Index(str(copy)).use(Path).is_relative_to(copy)
    shutil.rmtree(copy / "index")
    assert Index(str(copy)).use(Path) == Index(str(copy)).use(Path)  # a temporary one is built once


def test_verify_rebuilds_the_search_index(collection):
    sql(collection.path, "UPDATE words_data SET block = x'0000000400' WHERE id > 10")
    assert collection.verify() == ["The search index was damaged, and has been rebuilt."]
    assert len(collection.search("keeper")) == 1


@pytest.mark.parametrize("damage", [lambda data: data.replace(b"A keeper", b"A beeper"), lambda data: data[:8192]])
def test_a_damaged_database_says_how_to_recover(collection, damage):
    database = Path(collection.path, "collection.sqlite")
    database.write_bytes(damage(database.read_bytes()))
    with pytest.raises(dml_rdf.CollectionError, match=r"is damaged: .* restore the folder from a backup"):
        dml_rdf.Collection(collection.path).verify()


def test_a_changed_byte_in_the_schema_is_mended_or_named(collection, tmp_path):
    database = Path(collection.path, "collection.sqlite")
    sound, record = database.read_bytes(), collection.catalogue()
    starts = [match.start() for match in re.finditer(rb"CREATE (?:TABLE|INDEX|TRIGGER|VIRTUAL) ", sound)]
    chance = random.Random(1)
    outcomes = set()
    for start in starts:
        place = start + chance.randrange(-25, 60)  # before the SQL stand the table's name and its page
        database.write_bytes(sound[:place] + bytes([sound[place] ^ chance.choice([1, 128])]) + sound[place + 1 :])
        try:
            opened = dml_rdf.Collection(collection.path)
            opened.verify()
            assert (opened.catalogue(), len(opened.search("keeper"))) == (record, 1)
        except dml_rdf.CollectionError as error:
            outcomes.add(re.sub("(?s).*(is damaged).*(restore the folder).*", r"\1, \2", str(error)))
    assert outcomes == {"is damaged, restore the folder"}


def test_nothing_is_left_of_what_was_replaced(collection, tmp_path):
    tables = (
        "generations",
        "changes",
        "terms",
        "statements",
        "readings",
        "passages",
        "addresses",
        "prefixes",
        "words_docsize",
    )
    before = [sql(collection.path, f"SELECT count(*) FROM {table}") for table in tables]
    write(tmp_path, {"a.dml": titled("second", "<p>A gull</p>")})
    collection.harvest()
    assert [sql(collection.path, f"SELECT count(*) FROM {table}") for table in tables] == before
    assert before[:2] == [[(1,)], [(0,)]]
