"""Recordings in the formats that labs have."""
