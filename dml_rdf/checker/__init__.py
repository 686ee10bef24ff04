"""The checks of a document's structure and metadata."""
