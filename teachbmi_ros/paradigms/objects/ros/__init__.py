"""The topics of the task objects."""
