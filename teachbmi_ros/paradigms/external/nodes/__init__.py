"""Its nodes. The decoder is in `feedback`."""
