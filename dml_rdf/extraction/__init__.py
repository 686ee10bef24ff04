"""Which of a run's files are documents, and the pipeline for one."""
