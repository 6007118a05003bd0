"""The arm proposes objects on a table, and fetches the one that the person wants."""
