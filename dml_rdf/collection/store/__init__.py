"""The SQLite database that holds a collection: its tables, its migrations and the writing of its rows."""
