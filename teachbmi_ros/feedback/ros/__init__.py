"""What the nodes of feedback share."""
