"""Files, folders and archives on disk."""
