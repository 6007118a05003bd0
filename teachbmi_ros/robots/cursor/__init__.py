"""A cursor on the screen, in the place of a robot."""
