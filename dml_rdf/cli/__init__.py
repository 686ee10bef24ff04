"""The command: its flags, the body of each subcommand, and its messages."""
