"""Bytes to element events: XML, HTML and XInclude."""
