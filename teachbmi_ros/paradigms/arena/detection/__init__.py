"""Detecting ErrPs in a sliding window, with no trigger (Omedes 2013, ch. 3 and 4)."""
