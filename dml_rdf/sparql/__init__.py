"""Running a query and writing its rows."""
