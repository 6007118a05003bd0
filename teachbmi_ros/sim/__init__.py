"""Simulated subjects, worlds and device emulators."""
