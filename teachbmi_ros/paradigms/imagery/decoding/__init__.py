"""Command decoders for motor imagery, and their adaptation (Llera 2014)."""
