"""The nodes of a stepwise experiment, one executable a file."""
