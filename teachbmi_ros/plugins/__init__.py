"""The interfaces through which shared code reaches a robot or a paradigm."""
