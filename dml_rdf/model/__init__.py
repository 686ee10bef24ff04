"""Terms, statements, problems, IRIs and limits: the values that every other package shares."""
