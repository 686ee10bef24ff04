"""The formats in which records, hits and a query's answers are written."""
