"""What nodes are built from: base classes, the executor, topics and messages."""
