"""The e-puck: its serial protocol, its wheels, its limits and its steps."""
