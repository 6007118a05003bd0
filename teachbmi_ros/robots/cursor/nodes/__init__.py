"""The cursor's nodes, one executable a file."""
