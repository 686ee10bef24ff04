"""The version of this release."""

__version__ = "1.0.0"

# Raise this with any change that can give other statements or problems for the same document and options.
# Collections then read their documents again.
EXTRACTOR_VERSION = 3
