"""The arm's nodes, one executable a file."""
