"""Which nodes run, with which parameters."""
