"""The arena's commands, one a file."""
