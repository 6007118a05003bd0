"""The operator's console and the participant's display, as web pages."""
