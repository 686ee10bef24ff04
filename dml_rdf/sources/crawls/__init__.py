"""Saved crawls, in WARC and WACZ files."""
