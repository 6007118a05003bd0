"""Bags: writing, reading, replay and export."""
