"""The built-in policies, one a file, and what they share."""
