"""The nodes of the task objects, one executable a file."""
