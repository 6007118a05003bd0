"""Tables in text files: of samples, and of events."""
