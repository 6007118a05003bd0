"""Tasks, policies and the trial protocol."""
