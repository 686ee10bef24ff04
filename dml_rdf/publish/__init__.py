"""DML and Techrep as web pages."""
