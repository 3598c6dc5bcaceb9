"""The command line: a small module per command that parses, calls and prints."""
