"""The nodes that belong to no robot and no paradigm, one executable a file."""
