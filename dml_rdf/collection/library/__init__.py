"""Reading a collection: its records, its search and its links."""
