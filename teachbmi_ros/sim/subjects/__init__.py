"""Simulated people: their EEG, and what in a run evokes it."""
