"""Channels, filters, epochs and quality; the EEG comes from `live` or from `files`."""
