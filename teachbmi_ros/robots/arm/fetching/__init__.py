"""Proposing objects on a table, and fetching them with a hand."""
