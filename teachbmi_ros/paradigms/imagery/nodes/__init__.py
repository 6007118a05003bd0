"""The nodes of an experiment by imagery, one executable a file."""
