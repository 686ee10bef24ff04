"""Pages, sitemaps, feeds and repositories on the web."""
