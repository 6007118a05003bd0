"""The formats that MNE reads, and what they need beside it."""
