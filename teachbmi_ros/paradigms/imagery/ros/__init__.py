"""The topics of control by imagery."""
