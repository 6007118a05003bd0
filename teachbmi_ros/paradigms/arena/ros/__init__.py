"""The arena's topics, and driving by `cmd_vel`."""
