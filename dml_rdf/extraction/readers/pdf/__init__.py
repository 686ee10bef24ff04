"""The reader of PDF. Only `reader.py` runs in the calling process: PDFium can crash or hang, so it gets a child."""
