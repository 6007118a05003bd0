"""A simulated e-puck: its firmware, its body, its serial port, and the camera above it."""
