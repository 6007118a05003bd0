"""The nodes that face an outside driver, one executable a file."""
