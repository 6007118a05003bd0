"""The `teachbmi` command."""
