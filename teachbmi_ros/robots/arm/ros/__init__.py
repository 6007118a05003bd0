"""The topics of the arm and of its controller."""
