"""The commands for recordings of imagery, one a file."""
