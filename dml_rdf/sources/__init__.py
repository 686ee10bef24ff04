"""Files, folders, archives and the web, as documents."""
