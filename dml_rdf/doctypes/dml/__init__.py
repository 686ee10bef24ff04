"""DML books and articles."""
