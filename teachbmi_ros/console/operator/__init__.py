"""The operator's page: what it knows of a run, its views and its controls."""
