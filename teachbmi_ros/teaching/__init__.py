"""What the paradigms share: tasks of cells, the trial protocol, the base of policies."""
