"""The tables of a collection's database.

Paths are BLOBs, as file names need not be UTF-8. JSON columns are ASCII for the same reason. A column named `path` that
holds a number is a place in its document's `paths`.
"""

from zlib import crc32

FORMAT_VERSION = 2
FILE_NAME = "collection.sqlite"
APPLICATION_ID = int.from_bytes(b"DMLR")

# What was harvested, from where, and how it went.
_HARVEST_TABLES = """
CREATE TABLE sources (
    id INTEGER PRIMARY KEY,
    location BLOB NOT NULL UNIQUE,  -- an absolute path or glob, or a URL
    kind TEXT NOT NULL,
    rank INTEGER NOT NULL,          -- of two sources that list one file, the one last given options reads it
    here BLOB NOT NULL,             -- the folder that base_folder stands for, for a file or a glob
    options TEXT NOT NULL,
    problems TEXT NOT NULL,
    cursor TEXT                     -- what its last listing left to remember: a feed's pages, or a folder's disks
);
CREATE TABLE files (
    id INTEGER PRIMARY KEY,
    path BLOB NOT NULL UNIQUE,
    source INTEGER NOT NULL,
    signature TEXT NOT NULL,        -- of the options and the extractor that read it; '' to read it again
    stamp TEXT NOT NULL,            -- size and times, or HTTP validators
    watched TEXT NOT NULL,          -- the stamp of each file that it includes or tried to
    includes TEXT NOT NULL,         -- for each book in it, the files included as XML
    is_part INTEGER NOT NULL,
    is_shadowed INTEGER NOT NULL,   -- another file has a later capture of one of its pages
    skipped INTEGER NOT NULL,
    problems TEXT NOT NULL,
    gist TEXT NOT NULL DEFAULT ''   -- of a web page: a sketch of what it said, against which its next version is judged
);
CREATE TABLE documents (
    id INTEGER PRIMARY KEY,
    iri TEXT NOT NULL UNIQUE,
    file INTEGER NOT NULL,
    path BLOB NOT NULL,
    captured TEXT,
    round TEXT NOT NULL,            -- the last reading of its file that found it
    has_failed INTEGER NOT NULL,
    problems TEXT NOT NULL,
    digest TEXT,                    -- NULL until it has been readable, as are the columns below
    is_whole INTEGER,               -- no include was missing from the stored statements
    size INTEGER,                   -- statements, repeats included
    paths TEXT,                     -- the files that its statements come from
    prefixes TEXT,
    summary TEXT
);
CREATE INDEX documents_by_file ON documents (file);
-- Each commit that changes statements is a generation. A query index names the one that it holds.
CREATE TABLE generations (number INTEGER PRIMARY KEY, token TEXT NOT NULL);
CREATE TABLE changes (iri TEXT PRIMARY KEY, generation INTEGER NOT NULL, size INTEGER NOT NULL) WITHOUT ROWID;
INSERT INTO generations VALUES (0, 'empty');
"""

# The words of each passage, whose id is the rowid. They come folded by words.py, and their text is not stored again.
SEARCH_TABLE = "CREATE VIRTUAL TABLE words USING fts5(title, heading, record, text, content='', tokenize='ascii')"

# The statements, and what is derived from them.
CONTENT_TABLES = f"""
CREATE TABLE terms (
    id INTEGER PRIMARY KEY,
    checksum INTEGER NOT NULL,      -- of the text; an index on the text itself would store it twice
    language TEXT,                  -- NULL unless it is a literal, as is the datatype
    datatype TEXT,
    text TEXT NOT NULL
);
CREATE INDEX terms_by_checksum ON terms (checksum);
CREATE TABLE statements (
    document INTEGER NOT NULL,
    position INTEGER NOT NULL,      -- in the order of extraction
    subject INTEGER NOT NULL,       -- a term, as are the next two
    predicate INTEGER NOT NULL,
    object INTEGER NOT NULL,
    path INTEGER NOT NULL,
    line INTEGER NOT NULL,
    link INTEGER,                   -- if it is a link, the address that its object names
    PRIMARY KEY (document, position)
) WITHOUT ROWID;
CREATE INDEX statements_by_subject ON statements (subject);
CREATE INDEX statements_by_predicate ON statements (predicate);
CREATE INDEX statements_by_object ON statements (object);
CREATE INDEX statements_by_link ON statements (link) WHERE link IS NOT NULL;
CREATE TABLE details (
    document INTEGER PRIMARY KEY,
    digest BLOB NOT NULL,           -- of all that is derived and that the document's own digest does not cover
    kind TEXT NOT NULL,
    subject TEXT,                   -- the IRI by which it calls itself, if that is another
    record TEXT NOT NULL,           -- the fields that have a value
    places TEXT NOT NULL,           -- by field, the path, line and any ORCID of each value
    ids BLOB                        -- that a fragment may name, compressed; NULL if they are not known
);
CREATE TABLE parts (document INTEGER PRIMARY KEY, whole TEXT NOT NULL);  -- a chapter, and the IRI of its book
CREATE TABLE records (              -- what filters, counts and sorts a work, in rows short enough to scan quickly
    document INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,
    language TEXT,
    date TEXT,
    lacks INTEGER NOT NULL,         -- a bit for each empty field
    title_order TEXT,
    creator_order TEXT,
    creators TEXT,                  -- a line for each: the ORCID, or else the key of the name
    subjects TEXT
);
CREATE TABLE names (
    field TEXT NOT NULL,            -- creator or subject
    key TEXT NOT NULL,              -- the same for every spelling
    orcid TEXT NOT NULL,            -- or ''
    document INTEGER NOT NULL,
    label TEXT NOT NULL,
    PRIMARY KEY (field, key, orcid, document)
) WITHOUT ROWID;
CREATE INDEX names_by_document ON names (document);
CREATE INDEX names_by_orcid ON names (orcid) WHERE orcid != '';
CREATE TABLE passages (             -- a document's own text, and then each section in reading order
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    document INTEGER NOT NULL,
    section INTEGER,                -- a term, as are the next two
    title INTEGER,
    text INTEGER,
    depth INTEGER NOT NULL,
    fields INTEGER NOT NULL,        -- a bit for each field of the record that is searched as a part of it
    blocks TEXT NOT NULL            -- the start, end, path and line of each paragraph of the text
);
CREATE INDEX passages_by_document ON passages (document);
{SEARCH_TABLE};
CREATE TABLE addresses (            -- those that a document answers to, each as a number from record/links.py
    address INTEGER NOT NULL,
    rank INTEGER NOT NULL,          -- of several documents with one address, the lowest gets the links
    document INTEGER NOT NULL,
    PRIMARY KEY (address, rank, document)
) WITHOUT ROWID;
CREATE INDEX addresses_by_document ON addresses (document);
CREATE TABLE prefixes (name TEXT, iri TEXT, documents INTEGER NOT NULL, PRIMARY KEY (name, iri)) WITHOUT ROWID;
CREATE TABLE problem_counts (
    code TEXT,
    severity TEXT,
    document INTEGER,
    problems INTEGER NOT NULL,
    PRIMARY KEY (code, severity, document)
) WITHOUT ROWID;
CREATE INDEX problem_counts_by_document ON problem_counts (document);
CREATE TABLE state (token TEXT NOT NULL);  -- one row, new with each commit
INSERT INTO state VALUES (hex(randomblob(8)));
PRAGMA user_version = {FORMAT_VERSION};
"""

SCHEMA = f"PRAGMA application_id = {APPLICATION_ID}; {_HARVEST_TABLES} {CONTENT_TABLES}"


def checksum(text: str) -> int:
    """What a term is looked up by. It is signed, so that SQLite stores it in four bytes."""
    return crc32(text.encode(errors="surrogatepass")) - 2**31
