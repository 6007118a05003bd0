"""The topics and messages of the e-puck and its camera."""
