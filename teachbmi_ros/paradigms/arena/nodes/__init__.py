"""The arena's nodes, one executable a file."""
